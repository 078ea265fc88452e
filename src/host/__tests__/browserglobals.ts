// What JupyterLab's packages expect of a browser, and jsdom lacks.
import { TextDecoder, TextEncoder } from 'node:util';

class Observer {
  observe() {}
  unobserve() {}
  disconnect() {}
}

if (typeof window !== 'undefined') {
  Object.assign(navigator, { clipboard: {} });
  Object.assign(globalThis, {
    TextDecoder,
    TextEncoder,
    DragEvent: class extends MouseEvent {},
    IntersectionObserver: Observer,
    ResizeObserver: Observer,
    Headers: Map,
    Request: class {
      headers = new Map();
      constructor(url: string, init: object) {
        Object.assign(this, init, { url });
      }
    },
    fetch: () => Promise.reject(new Error('Specs use no network.')),
    matchMedia: () => ({
      matches: false,
      addEventListener() {},
      addListener() {}
    })
  });
}
