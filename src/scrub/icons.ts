import { LabIcon } from '@jupyterlab/ui-components';

const FUNNEL = 'M4 5h16l-6 7.5V18l-4 2v-7.5z';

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
export const scrubOffIcon = icon('scrub-off', FUNNEL, OUTLINE);
export const scrubOnIcon = icon('scrub-on', FUNNEL, SOLID);
