import { LabIcon } from '@jupyterlab/ui-components';

export const compareIcon = new LabIcon({
  name: 'nbscribe:compare',
  svgstr:
    '<svg xmlns="http://www.w3.org/2000/svg" width="16" viewBox="0 0 24 24"><path class="jp-icon3 jp-icon-selectable" fill="#616161" fill-rule="evenodd" d="M2 4h9v16H2zm2 7v2h5v-2zM13 4h9v16h-9zm3.5 5.5V11H15v2h1.5v1.5h2V13H20v-2h-1.5V9.5z"/></svg>'
});
