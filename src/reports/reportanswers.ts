// What the route `nbscribe/report` answers: a line of JSON for each step, and one for the result.
import type { TranslationBundle } from '@jupyterlab/translation';

export const STEPS = ['cells', 'layout', 'file'] as const;
export type Step = (typeof STEPS)[number];

/** It has `content` in base64, or else an `error`. */
export interface IReport {
  content?: string;
  error?: string;
  problems: string[];
}

export async function readAnswers(
  { body }: Response,
  onStep: (step: Step) => void,
  trans: TranslationBundle
): Promise<IReport> {
  const reader = body?.pipeThrough(new TextDecoderStream()).getReader();
  let line = '';
  for (let chunk; (chunk = (await reader?.read())?.value);) {
    const [rest, ...starts] = chunk.split('\n');
    line += rest;
    for (const start of starts) {
      const answer = JSON.parse(line) as IReport | { step: Step };
      if (!('step' in answer)) {
        return answer;
      }
      onStep(answer.step);
      line = start;
    }
  }
  throw new Error(trans.__('The server stopped before the report was done.'));
}
