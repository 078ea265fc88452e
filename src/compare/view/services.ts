import type { IRenderMimeRegistry } from '@jupyterlab/rendermime';
import type { TranslationBundle } from '@jupyterlab/translation';
import * as React from 'react';

export interface IServices {
  readonly rendermime: IRenderMimeRegistry;
  readonly trans: TranslationBundle;
}

export const Services = React.createContext<IServices | null>(null);

export function useServices(): IServices {
  return React.useContext(Services)!;
}
