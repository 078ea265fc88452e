import { isSameWork, untrustedNotebook, type ICell } from '../value';

const cell = (source: string, rest = {}): ICell => ({
  cell_type: 'code',
  source,
  metadata: {},
  outputs: [],
  ...rest
});
const notebook = (cells: ICell[], metadata = {}) => ({ cells, metadata });

describe('a stored notebook', () => {
  it('loses its marks of trust', () => {
    const raw = notebook([cell('a', { metadata: { trusted: true, x: 1 } })]);
    expect(untrustedNotebook(raw).cells[0].metadata).toEqual({ x: 1 });
    expect(() => untrustedNotebook({ cells: [null] })).toThrow('no type');
  });

  it('is the same work whatever its ids, counts and kernel', () => {
    const a = notebook([cell('a', { id: '1', execution_count: 1 })]);
    const b = notebook([cell('a', { id: '2' })], { language_info: {} });
    expect(isSameWork(a, b)).toBe(true);
    expect(isSameWork(a, { ...b, metadata: { title: 'x' } })).toBe(false);
    expect(isSameWork(a, notebook([cell('a', { outputs: [{}] })]))).toBe(false);
  });
});
