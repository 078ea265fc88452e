import { bytesOf, fileOf, sizeOf } from '../content';

test.each([
  [{ 'image/png': 'YQ==' }, 'a'],
  [{ 'text/csv': ['YWJj\n', 'ZGU=\n'] }, 'abcde'],
  [{ 'text/csv': [] }, ''],
  [{ 'application/json': 'e30=' }, '{}'],
  [{ 'application/json': { a: 1 } }, '{"a":1}'],
  [{ 'image/svg+xml': ['<svg>\n', 'é</svg>'] }, '<svg>\né</svg>']
])('reads and measures %j', (attachment, text) => {
  const { entry } = fileOf(attachment)!;
  expect(Buffer.from(bytesOf(entry)).toString()).toBe(text);
  expect(sizeOf(entry)).toBe(Buffer.byteLength(text));
});

test.each([null, 'text', {}, { 'image/png': 3 }])('%j holds no file', raw => {
  expect(fileOf(raw)).toBeNull();
});
