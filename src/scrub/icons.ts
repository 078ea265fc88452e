import { LabIcon } from '@jupyterlab/ui-components';

const BROOM =
  'M21 3l-7.5 7.5M10.5 8.5l5 5M10.5 8.5C8 10.5 5.5 11.5 2.5 12c1 4.5 5 8.5 9.5 9.5.5-3 1.5-5.5 3.5-8M6 17.5l3-2.5';

// Themes recolour the elements that have such a class, by the attributes that they have.
const OUTLINE = 'class="jp-icon3" stroke="#616161"';
const SOLID = 'class="jp-icon-brand1" stroke="#1976d2" fill="#1976d2"';

function icon(name: string, path: string, paint: string): LabIcon {
  return new LabIcon({
    name: `nbscribe:${name}`,
    svgstr: `<svg xmlns="http://www.w3.org/2000/svg" width="16" viewBox="0 0 24 24"><g fill="none" stroke-width="2" stroke-linejoin="round" stroke-linecap="round"><path ${paint} d="${path}"/></g></svg>`
  });
}

export const eraserIcon = icon(
  'eraser',
  'M21 20H8l-5-5L14 4l7 7-9 9M8.5 9.5l7 7',
  OUTLINE
);
export const scrubOffIcon = icon('scrub-off', BROOM, OUTLINE);
export const scrubOnIcon = icon('scrub-on', BROOM, SOLID);
