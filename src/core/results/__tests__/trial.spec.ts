// No miss: whatever is done, a result is what a run from the top gives, or is marked.
import { borrowed, BORROWED, generated, runTrial } from './trial';

const CORPUS = process.env.NBSCRIBE_CORPUS;
const TIMEOUT = 300_000;

it.each([1, 2, 4, 10])(
  'in the generated notebook %d',
  async seed => {
    const { faults, wrong } = await runTrial(generated(seed), seed, 30);
    expect(faults.join('\n\n')).toBe('');
    expect(wrong).toBeGreaterThan(0);
  },
  TIMEOUT
);

it(
  'in a kernel that is not observed',
  async () => {
    const { faults, wrong } = await runTrial(generated(4), 4, 15, {
      observes: false
    });
    expect(faults.join('\n\n')).toBe('');
    expect(wrong).toBeGreaterThan(0);
  },
  TIMEOUT
);

// Other people's notebooks are not part of the project, so these need NBSCRIBE_CORPUS.
(CORPUS ? it : it.skip).each(BORROWED.slice(0, 2))(
  'in %s',
  async name => {
    const { faults, wrong } = await runTrial(
      borrowed(`${CORPUS}/${name}`),
      2,
      15
    );
    expect(faults.join('\n\n')).toBe('');
    expect(wrong).toBeGreaterThan(0);
  },
  TIMEOUT
);
