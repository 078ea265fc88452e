import { setSource } from './history';
import type { Lab } from './lab';
import { code, md } from './notebooks';

export const count = (lab: Lab) => lab.panel.locator('.jp-nbscribe-staleCount');
export const update = (lab: Lab) =>
  count(lab).getByRole('button', { name: 'Update Results' });
export const notes = (lab: Lab) =>
  lab.panel.locator('.jp-nbscribe-outdatedNote');

export async function editSource(
  lab: Lab,
  index: number,
  change: (source: string) => string
) {
  const source = await lab.inPanel(
    ({ model }, index) => model!.cells.get(index).sharedModel.getSource(),
    index
  );
  await setSource(lab, index, change(source));
}

/** A small report with its summary on top, a data file, a table and a figure. */
export async function createSales(lab: Lab) {
  lab.write('region,units\nNorth,150\nSouth,250\n', 'sales.csv');
  await lab.create([
    md('---\ntitle: Sales\n---'),
    md('We sold << total:, >> units. << best >> led (@tbl-units).'),
    code(
      'import pandas as pd\nsales = pd.read_csv("sales.csv", index_col="region")'
    ),
    code('total = sales.units.sum()\nbest = sales.units.idxmax()'),
    code('#| label: tbl-units\n#| tbl-cap: Units by region\nsales'),
    code(
      '#| fig-cap: The same as bars\nsales.plot.barh(color="steelblue", figsize=(5, 1.5));'
    )
  ]);
}
