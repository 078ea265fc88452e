// Outputs, values and attachments, drawn as those of an untrusted notebook are.
import type { IOutput } from '@jupyterlab/nbformat';
import { OutputModel } from '@jupyterlab/rendermime';
import { Widget } from '@lumino/widgets';
import * as React from 'react';
import { readValue } from '../../core/expressions/storedvalue';
import { isSameJson, joinLines, objectOf } from '../../core/json';
import { useServices } from './services';

const SVG = 'image/svg+xml';

export const Output = React.memo(function Output({
  output
}: {
  output: unknown;
}): React.ReactElement {
  const { rendermime, trans } = useServices();
  const host = React.useRef<HTMLDivElement>(null);
  const [hasFailed, setFailed] = React.useState(false);
  const data = objectOf(objectOf(output).data);
  // JupyterLab does not show an untrusted SVG. As an image, it can neither run nor load anything.
  const isPicture = SVG in data;
  React.useLayoutEffect(() => {
    let renderer: Widget | undefined;
    const draw = async (): Promise<void> => {
      const model = new OutputModel({
        value: { metadata: {}, ...objectOf(output) } as IOutput,
        trusted: false
      });
      const created = rendermime.createRenderer(
        rendermime.preferredMimeType(model.data, 'ensure') ?? ''
      );
      renderer = created;
      Widget.attach(created, host.current!);
      await created.renderModel(model);
    };
    setFailed(false);
    if (!isPicture) {
      draw().catch(() => setFailed(true));
    }
    return () => renderer?.dispose();
  }, [output]);
  return (
    <div className="jp-nbscribe-compare-output">
      <div ref={host} />
      {isPicture && (
        <img
          alt={joinLines(data['text/plain'])}
          src={`data:${SVG},${encodeURIComponent(joinLines(data[SVG]).replace(/\p{Surrogate}/gu, ''))}`}
        />
      )}
      {hasFailed && (
        <i>
          {trans.__('Cannot be shown here: %1', Object.keys(data).join(', '))}
        </i>
      )}
    </div>
  );
}, isSameJson);

export function Attachment({ file }: { file: unknown }): React.ReactElement {
  const { [SVG]: svg, ...data } = objectOf(file);
  const text = joinLines(svg);
  // JupyterLab keeps an attached SVG in base64, and other tools as text.
  if (svg && !text.includes('<')) {
    return (
      <img
        className="jp-nbscribe-compare-output"
        alt=""
        src={`data:${SVG};base64,${text}`}
      />
    );
  }
  const isImage = Object.keys(data).some(type => type.startsWith('image/'));
  const shown =
    svg || isImage ? file : { 'text/plain': Object.keys(data).join(', ') };
  return <Output output={{ output_type: 'display_data', data: shown }} />;
}

export function Value({
  attachment
}: {
  attachment: unknown;
}): React.ReactElement {
  const { trans } = useServices();
  const value = readValue(attachment);
  if (!value || 'tooLarge' in value) {
    return (
      <i>
        {value
          ? trans.__('Too large to be stored')
          : trans.__('Cannot be read')}
      </i>
    );
  }
  const displays =
    'error' in value
      ? [
          {
            data: {
              'text/plain': `${value.error.name}: ${value.error.message}`
            }
          }
        ]
      : value.displays;
  return (
    <>
      {displays.map((display, key) => (
        <Output
          key={key}
          output={{ output_type: 'display_data', ...display }}
        />
      ))}
    </>
  );
}
