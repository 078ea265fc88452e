// Where the sentences of a paragraph end. An end that is in doubt is none: two sentences taken
// for one can cost a click, while one taken for two lets a merge write a sentence of its own.
// `Intl.Segmenter` does not fit, since it ends a sentence at "Dr." and knows no markdown.
import { findCandidates } from '../../expressions/candidates';

/** Stands in for each character of an expression, a formula, inline code or a link's address. */
export const MASK = '\ue000';
const OPAQUE =
  /(?<!`)(`+)[^`]+\1|\$[^\s$](?:[^$]*[^\s$])?\$(?!\d)|\\\((?:(?!\\\()[^]){0,500}?\\\)|<[a-z][^<>]*>|(?<=\])\([^()]*\)/g;

const OPENING = '([（「『';
const CLOSING = ')]）」』';
/** A bracket, or else stops with the quotes, bracket, emphasis and space that follow them. */
const MARK =
  /[()[\]（）「」『』]|([\p{Sentence_Terminal}។།]+)(["'”’»]*\)?)[*_]*(\s*)/gu;
const LAST_WORD = /[\p{L}\p{M}\p{N}.\ue000]*$/u;
/** The first word of a sentence: it has a capital, or its script has none, or it is no word. */
const FIRST_WORD =
  /^[\s>*_[("'“‘„«¿¡]*([\p{Lu}\p{Lt}\p{Lo}\p{Script=Georgian}\p{N}\ue000][\p{L}\p{M}]*)/u;
/** How far from a stop those words are looked for. */
const REACH = 40;

const MAYBE_ABBREVIATED = [
  // Initials, ordinals such as the German "3. Mai", "e.g", and a stop that stands alone.
  /^(?:\p{L}\p{M}*|\p{N}{0,3}|[IVX]+|.*\p{L}\..*)$/u,
  // "ca", "Prof", "Suppl".
  /^(?:\p{Ll}{2}|\p{Lu}\p{Ll}{1,4})$/u,
  // "bzw", "млн".
  /^(?:[b-df-hj-np-tv-xz]+|[бвгджзклмнпрстфхцчшщ]+)$/,
  /^(?:abbr|abs|adj|appr|approx|apr|aprox|art|assoc|aug|ave|avg|bzgl|cap|chap|circ|coeff?|conf|const|corr|dec|def|dept|diff|ecc|env|eqn|eqs|equiv|esp|est|etc|evtl|excl|exkl|exp|ext|feb|figs?|gem|govt|ibid|inc|incl|inkl|insb|jan|lit|max|mill?|min|mio|nov|oct|orig|pag|pág|pct|prof|refs?|resp|rev|sec|sect|sept?|sig|sog|suppl|tab|temp|univ|usw|var|viz|vol|zzgl|акад|англ|букв|доц|напр|проф|рис|руб|табл|тыс)$/i
];
/** English words that have a capital only at the start of a sentence. */
const OPENER =
  /^(?:After|Also|An|And|As|At|Both|But|By|Each|Finally|For|Here|How|However|If|In|It|Its|Let|Next|Note|Now|On|Our|She|Since|So|That|The|Then|There|These|They|This|Those|To|We|What|When|Why|With|You)$/;
/** After these, even such a word may be a name, or begin a title. */
const NEVER_LAST = /^(?:cf|dr|e\.g|esp|feat|i\.e|incl|mrs?|prof|st|viz|vs?)$/i;

/** The start and end of each sentence of a text that has no space around it. */
export function sentencesOf(paragraph: string): [number, number][] {
  const text = masked(paragraph);
  const sentences: [number, number][] = [];
  let [start, depth] = [0, 0];
  for (const match of text.matchAll(MARK)) {
    const { 0: mark, 1: stops, 2: quotes, 3: space, index } = match;
    const next = index + mark.length;
    if (OPENING.includes(mark)) {
      depth++;
    } else if (CLOSING.includes(mark) || quotes.endsWith(')')) {
      depth = Math.max(0, depth - 1);
    }
    if (
      stops &&
      depth === 0 &&
      next < text.length &&
      // What follows a quoted cry or question may say who spoke.
      (!quotes || stops === '.') &&
      isEnd(
        text.slice(Math.max(0, index - REACH), index),
        stops,
        text.slice(next - space.length, next + REACH)
      )
    ) {
      sentences.push([start, next - space.length]);
      start = next;
    }
  }
  return [...sentences, [start, text.length]];
}

function isEnd(before: string, stops: string, after: string): boolean {
  if (!/^[.!?]/.test(stops)) {
    // The stops of other scripts do no second job, but for the wide decimal point.
    return stops !== '．' || !/^\p{N}/u.test(after);
  }
  const next = /^\s/.test(after) ? FIRST_WORD.exec(after)?.[1] : undefined;
  if (!next || stops.includes('..')) {
    return false;
  }
  // A stop after a bracket, a sign or emphasis abbreviates nothing.
  if (stops.includes('?') || /[)\]%"”*_]$/.test(before)) {
    return true;
  }
  const word = LAST_WORD.exec(before)![0];
  if (OPENER.test(next)) {
    return !NEVER_LAST.test(word);
  }
  // Before a number, any short word may be a label, as in "pop. 500".
  const isLabel = /^\p{Ll}{1,4}$/u.test(word) && /^\p{N}/u.test(next);
  return !isLabel && !MAYBE_ABBREVIATED.some(pattern => pattern.test(word));
}

function masked(text: string): string {
  let result = '';
  for (const { start, end } of findCandidates(text)) {
    result += text.slice(result.length, start) + MASK.repeat(end - start);
  }
  return (result + text.slice(result.length)).replace(OPAQUE, found =>
    MASK.repeat(found.length)
  );
}
