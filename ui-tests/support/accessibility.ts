import AxeBuilder from '@axe-core/playwright';
import { expect, type Locator, type Page } from '@playwright/test';
import type { Lab } from './lab';

/** Every node of nbscribe's has such a class, or lies in a node that has. */
const OURS =
  '[class*="jp-nbscribe-"]:not(body, .jp-Cell), .cm-line[data-conflict]';

/** Each of JupyterLab's toolbar buttons has `aria-pressed` on a host element that has no role. */
const isStock = (rule: string, html: string) =>
  rule === 'aria-allowed-attr' && /^<jp-button [^>]*aria-pressed/.test(html);

const themeOf = (page: Page) =>
  page.locator('body').getAttribute('data-jp-theme-name');

/** Go from JupyterLab Light to JupyterLab Dark, or back. */
export async function switchTheme(lab: Lab): Promise<void> {
  const { page } = lab;
  const isDark = (await themeOf(page)) === 'JupyterLab Dark';
  const theme = isDark ? 'JupyterLab Light' : 'JupyterLab Dark';
  await lab.command('apputils:change-theme', { theme });
  await expect.poll(() => themeOf(page)).toBe(theme);
  await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
}

/** Expect that axe finds nothing in the dialog that is open, or else in nbscribe's nodes. */
export async function audit(lab: Lab, scene: string): Promise<void> {
  const { page } = lab;
  // The body has no height and hides its overflow, so axe would take all text for clipped.
  await page.evaluate(() => (document.body.style.height = '100vh'));
  // Sending axe to the page again would take longer than running it.
  const axeSource = (await page.evaluate(() => 'axe' in window))
    ? ';'
    : undefined;
  const { violations, passes } = await new AxeBuilder({ page, axeSource })
    // The other mode opens a page for each run, to join the results of frames.
    .setLegacyMode()
    .include((await lab.dialog.count()) ? '.jp-Dialog' : OURS)
    // As in any notebook, JupyterLab's editors have no name, and faint colours for syntax.
    .exclude('.jp-nbscribe-history-preview .cm-editor')
    // The report in the preview runs no script, not even axe's.
    .exclude('.jp-nbscribe-preview > iframe')
    .analyze();
  const theme = await themeOf(page);
  const found = violations.flatMap(({ id, nodes }) =>
    nodes
      .filter(node => !isStock(id, node.html))
      .map(node => `${id}: ${node.html.slice(0, 160)} ${node.failureSummary}`)
  );
  expect(passes.map(({ id }) => id)).toContain('color-contrast');
  expect.soft(found, `${scene}, in ${theme}`).toEqual([]);
}

export async function auditBothThemes(lab: Lab, scene: string): Promise<void> {
  await audit(lab, scene);
  await switchTheme(lab);
  await audit(lab, scene);
}

/** Press Tab, or another key, until `target` has the focus, and expect that this shows. */
export async function tabTo(target: Locator, key = 'Tab'): Promise<void> {
  const hasFocus = () =>
    target.evaluate(node => node === document.activeElement);
  for (let presses = 0; presses < 20 && !(await hasFocus()); presses++) {
    await target.page().keyboard.press(key);
  }
  await expect(target).toBeFocused();
  // JupyterLab marks a list to choose from with a shadow, and all else with an outline.
  const isList = await target.evaluate(node => node.matches('select'));
  await expect(target).not.toHaveCSS(
    isList ? 'box-shadow' : 'outline-style',
    'none'
  );
}

/** Run a command from the palette. */
export async function pick(page: Page, label: string): Promise<void> {
  await page.keyboard.press('ControlOrMeta+Shift+c');
  await expect(page.locator('.lm-CommandPalette-input')).toBeFocused();
  await page.keyboard.insertText(label);
  await expect(
    page.locator('.lm-CommandPalette-item.lm-mod-active')
  ).toContainText(label);
  await page.keyboard.press('Enter');
}
