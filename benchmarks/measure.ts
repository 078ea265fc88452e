import { expect, type Browser } from '@playwright/test';
import { environment } from '../ui-tests/support/environment';
import { Lab } from '../ui-tests/support/lab';
import { Server, type IServerOptions } from '../ui-tests/support/server';

/** JupyterLab as it is without nbscribe. */
export const STOCK: IServerOptions = {
  serverExtension: false,
  labExtension: false
};

const PAIRS = 6;

/** Run the contenders in turn, after a round to warm up, and give the median of each. */
export async function race<K extends string>(
  rounds: number,
  contenders: Record<K, () => Promise<number> | number>
): Promise<Record<K, number>> {
  const names = Object.keys(contenders) as K[];
  const times = new Map(names.map(name => [name, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) {
      times.get(name)!.push(await contenders[name]());
    }
  }
  const median = (all: number[]) =>
    all.slice(1).sort((a, b) => a - b)[Math.floor(rounds / 2)];
  return Object.fromEntries(
    names.map(name => [name, median(times.get(name)!)])
  ) as Record<K, number>;
}

/**
 * Race nbscribe and stock JupyterLab at each task, and give the mean of their medians in six pairs
 * of pages. Even two stock pages can differ by a tenth for as long as they are open, so one pair
 * cannot tell a ratio near 1. The two take turns at being opened first.
 */
export async function raceStock<K extends string>(
  browser: Browser,
  rounds: number,
  prepare: (lab: Lab) => Promise<void> | void,
  tasks: Record<K, (lab: Lab) => Promise<number>>
): Promise<[task: K, ours: number, stock: number][]> {
  const names = Object.keys(tasks) as K[];
  const means = names.map<[K, number, number]>(name => [name, 0, 0]);
  for (let pair = 0; pair < PAIRS; pair++) {
    const labs: Lab[] = [];
    for (const side of pair % 2 ? [0, 1] : [1, 0]) {
      labs[side] = await openLab(browser, side ? STOCK : {});
      await prepare(labs[side]);
    }
    for (const mean of means) {
      const { ours, stock } = await race(rounds, {
        ours: () => tasks[mean[0]](labs[0]),
        stock: () => tasks[mean[0]](labs[1])
      });
      mean[1] += ours / PAIRS;
      mean[2] += stock / PAIRS;
    }
    await Promise.all(labs.map(closeLab));
  }
  return means;
}

export function report(
  title: string,
  ours: number,
  peer: number,
  target: string,
  unit = 'ms'
): void {
  console.log(
    `${title}: ${(ours / peer).toFixed(2)} × (${ours.toFixed(1)} / ${peer.toFixed(1)} ${unit}; target ${target})`
  );
}

/** A server and a page of their own. End them with `closeLab`. */
export async function openLab(
  browser: Browser,
  options: IServerOptions = {}
): Promise<Lab> {
  const server = await new Server(options).start();
  const page = await browser.newPage();
  await page.goto(`${server.url}/lab`);
  await page.locator('.jp-Launcher').waitFor();
  await page.locator('#jupyterlab-splash').waitFor({ state: 'detached' });
  if (options === STOCK) {
    const commands = await page.evaluate(() =>
      window.jupyterapp.commands.listCommands()
    );
    expect(commands.filter(id => id.startsWith('nbscribe:'))).toEqual([]);
  }
  return new Lab(page, server, '');
}

export async function closeLab(lab: Lab): Promise<void> {
  await lab.page.close();
  await lab.server.dispose();
}

/** The Python of an environment that holds these packages and not nbscribe. */
export function peerEnvironment(name: string, packages: string[]): string {
  return environment(`peers/${name}`, packages);
}
