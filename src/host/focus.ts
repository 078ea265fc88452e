/**
 * Call `refocus` when the control in `node` that has the focus is removed, as a Delete
 * button is with its row. The browser would leave the focus nowhere.
 */
export function catchLostFocus(node: HTMLElement, refocus: () => void): void {
  let focused: Node | null = null;
  const observer = new MutationObserver(() => {
    if (!focused?.isConnected) {
      observer.disconnect();
      focused = null;
      if (document.activeElement === document.body) {
        refocus();
      }
    }
  });
  node.addEventListener('focusin', ({ target }) => {
    focused = target as Node;
    observer.observe(node, { childList: true, subtree: true });
  });
}
