// The quick way to clean a notebook: the rules and the writer see one cell of each shape.
//
// It knows no rule. The values that were cut out throw when they are looked into, and a
// notebook whose rules need them, like one with any mistake, goes the general way.
import type { JsonObject } from '../../core/json';
import type { IBytes } from '../../core/jsonstream/bytes';
import { Deferred, Verbatim } from '../../core/jsonstream/parse';
import { cellsOf, hasWorksheets, mapCells } from '../../core/notebook/cells';
import { readNotebook } from '../../core/notebook/read';
import type { IScrubOptions } from '../../core/scrub/options';
import type { IFinding as IScrubFinding } from '../../core/scrub/rules';
import { noteOutlined } from '../compiler';
import { checkFindings, type IFinding } from '../notebook/findings';
import type { Rules } from '../notebook/rules';
import { outline, SLOTS, type IOutline } from './outline';

export interface ICleaned {
  /** The very bytes that were given if they are clean. Valid until the next notebook is read. */
  readonly cleaned: IBytes;
  readonly options: IScrubOptions;
  /** At least one of each kind that there is. They do not tell their cells. */
  readonly findings: readonly IScrubFinding[];
}

/** No JSON that is written has this character. */
const MARK = '\0';

const WIDGET_STATE = /"(?:widgets|synapse_widget)"\s*:\s*[[{]/;
const SPELT_NUMBER = /[:,[]\s*(?:-|\d+[.eE]|\d{16})/;
const STRING = /"[^"\\]*(?:\\.[^"\\]*)*"/g;

class CutText extends Verbatim {
  override toString(): never {
    throw new Error('the rules need this text');
  }
}

class CutOutputs extends Deferred {
  override get size(): never {
    return this.read();
  }

  override open(): never {
    return this.read();
  }

  override read(): never {
    throw new Error('the rules need these outputs');
  }
}

/** What `checkFindings` gives, or `undefined` if the notebook has to go the general way. */
export function checkByShape(
  bytes: IBytes,
  rules: Rules
): IFinding[] | undefined {
  try {
    const outlined = outline(bytes, true);
    const sample = readSample(outlined);
    // A source that may have a conflict is never cut out.
    const found = checkFindings(
      mapCells(sample, cell => (cell.source instanceof CutText ? {} : cell)),
      rules.scrub(sample).findings
    );
    const conflicts = found.filter(({ kind }) => kind === 'conflict');
    return forAllCells(
      found.slice(0, found.length - conflicts.length),
      outlined
    ).concat(forAllCells(conflicts, outlined));
  } catch {
    return undefined;
  }
}

/** `undefined` if the notebook has to go the general way. */
export function cleanByShape(
  bytes: IBytes,
  rules: Rules
): ICleaned | undefined {
  try {
    const outlined = outline(bytes, rules.keepsCrlf);
    noteOutlined(outlined.sample.size);
    const { notebook, findings, options } = rules.scrub(readSample(outlined));
    const cleaned =
      findings.length > 0 ? writeAllCells(notebook, outlined, rules) : bytes;
    return { cleaned, options, findings };
  } catch {
    return undefined;
  }
}

function readSample({ sample, widgets, cuts }: IOutline): JsonObject {
  const text = Buffer.from(sample.slice(0, sample.size)).toString();
  const notebook = needsReader(text)
    ? readNotebook(sample).notebook
    : (JSON.parse(text) as JsonObject);
  if (hasWorksheets(notebook)) {
    throw new Error('only the cells of format 4 have shapes');
  }
  if (widgets) {
    const span = { start: 0, end: widgets.size };
    (notebook.metadata as JsonObject).widgets = new Deferred(widgets, span);
  }
  const values = SLOTS.map((key, slot) =>
    key === 'outputs'
      ? new CutOutputs(sample, { start: 0, end: 0 })
      : new CutText(MARK + slot + MARK)
  );
  (notebook.cells as JsonObject[]).forEach((cell, shape) => {
    for (let slot = 0; slot < SLOTS.length; slot++) {
      if (cuts[shape] & (1 << slot)) {
        cell[SLOTS[slot]] = values[slot];
      }
    }
  });
  return notebook;
}

/** Whether the text may hold what the reader gives otherwise than `JSON.parse` does. */
function needsReader(text: string): boolean {
  return (
    WIDGET_STATE.test(text) ||
    (SPELT_NUMBER.test(text) && SPELT_NUMBER.test(text.replace(STRING, '')))
  );
}

function forAllCells(
  findings: readonly IFinding[],
  { shapes }: IOutline
): IFinding[] {
  const ofShape: IFinding[][] = [];
  const ofNotebook: IFinding[] = [];
  for (const finding of findings) {
    const { cell } = finding;
    (cell === undefined ? ofNotebook : (ofShape[cell - 1] ??= [])).push(
      finding
    );
  }
  const all: IFinding[] = [];
  if (ofShape.length > 0) {
    // A small function is much cheaper for V8 to optimize than a loop in this one.
    shapes.forEach((shape, index) => {
      const own = ofShape[shape];
      for (let at = 0; own && at < own.length; at++) {
        const { kind, names } = own[at];
        const cell = index + 1;
        all.push(names ? { kind, cell, names } : { kind, cell });
      }
    });
  }
  return all.concat(ofNotebook);
}

function writeAllCells(
  notebook: JsonObject,
  outlined: IOutline,
  rules: Rules
): IBytes {
  const { crlf } = outlined;
  if (cellsOf(notebook).length !== outlined.cuts.length) {
    throw new Error('the rules remove cells');
  }
  let text = '';
  rules.write({ notebook, crlf }, part => (text += part));
  // Line breaks in JSON are all layout, so the indentation shows where the cells are.
  const newline = crlf ? '\r\n' : '\n';
  const opening = `${newline} "cells": [`;
  const start = text.indexOf(opening) + opening.length;
  const end = text.indexOf(`${newline} ]`, start);
  const templates = text
    .slice(start, end)
    .split(/,(?=\r?\n {2}\{)/)
    .map(cell =>
      cell.split(MARK).map((piece, at) => (at % 2 ? Number(piece) : piece))
    );
  return outlined.fill(text.slice(0, start), templates, text.slice(end));
}
