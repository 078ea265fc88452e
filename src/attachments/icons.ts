import { LabIcon } from '@jupyterlab/ui-components';

export const paperclipIcon = new LabIcon({
  name: 'nbscribe:attachments',
  svgstr:
    '<svg xmlns="http://www.w3.org/2000/svg" width="16" viewBox="0 0 24 24" fill="none"><path class="jp-icon3" stroke="#616161" stroke-width="2" stroke-linecap="round" d="M17.5 7v9.5a5.5 5.5 0 0 1-11 0V5.75a3.75 3.75 0 0 1 7.5 0V16a2 2 0 0 1-4 0V7"/></svg>'
});
