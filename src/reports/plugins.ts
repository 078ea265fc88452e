import { freezePlugin } from './freeze';
import { importPlugin } from './import';
import { previewPlugin } from './previewplugin';

export const reportsPlugins = [freezePlugin, importPlugin, previewPlugin];
