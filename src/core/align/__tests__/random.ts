/** A seeded source of whole numbers from 0 up to `below`. */
export function random(seed: number) {
  return (below: number) => (seed = (seed * 48271) % 0x7fffffff) % below;
}
