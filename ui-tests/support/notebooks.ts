// Builders for notebook files.
export const md = (source: string, attachments?: object, metadata = {}) => ({
  cell_type: 'markdown',
  source,
  metadata,
  ...(attachments && { attachments })
});

export const code = (
  source: string,
  outputs: object[] = [],
  metadata = {}
) => ({
  cell_type: 'code',
  source,
  metadata,
  outputs,
  execution_count: null
});

/** The attachment that stores a value with this MIME bundle, or this text. */
export const stored = (data: string | object) => ({
  'application/0-nbscribe': '',
  ...(typeof data === 'string' ? { 'text/plain': data } : data),
  'application/vnd.nbscribe.value+json': { version: 1 }
});

export const notebook = (cells: object[], metadata = {}) => ({
  cells: cells.map((cell, index) => ({ id: `cell-${index}`, ...cell })),
  metadata: {
    kernelspec: {
      name: 'python3',
      display_name: 'Python 3',
      language: 'python'
    },
    language_info: { name: 'python' },
    ...metadata
  },
  nbformat: 4,
  nbformat_minor: 5
});

/** A one-pixel PNG, in base64. */
export const PIXEL =
  'iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mP8z8DwHwAFBQIAX8jx0gAAAABJRU5ErkJggg==';
