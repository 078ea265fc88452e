"""What a cell's code may read and bind, told from its text alone."""

from __future__ import annotations

import ast
import dis
import re
from contextlib import suppress
from dataclasses import dataclass, field
from types import CodeType
from typing import Any, Iterable, NamedTuple

_WORD = re.compile(r"[^\W\d]\w*")
_QUOTED_NAME = re.compile(r"(?:^|[^\w.])[@$]([^\W\d]\w*)")
#: A model's formula or a query, in which a word may be a name of the notebook.
_FORMULA = re.compile(r"~|\bselect\b.*\bfrom\b", re.IGNORECASE | re.DOTALL)
_EVALUATORS = {"eval", "exec", "evaluate"}
_NAMESPACES = {"globals", "locals", "vars"}
_MAGICS = {"run_line_magic", "run_cell_magic", "system", "getoutput"}
_PYTHON_MAGICS = {"time", "timeit", "capture", "prun"}
_MAX_TEXT = 10_000


class Effect(NamedTuple):
    """A statement that is there for its effect: a call whose value is dropped, or a store."""

    #: What is called or stored into, such as `("pd", "set_option")`.
    path: tuple[str, ...]
    #: The same for the same statement, however it is laid out.
    text: str
    is_store: bool
    #: Whether no call that might do more than look comes before it.
    is_first: bool


@dataclass
class Usage:
    #: Names whose earlier value the code reads.
    reads: set[str] = field(default_factory=set)
    #: Names that it may read, such as a word in a formula.
    hints: set[str] = field(default_factory=set)
    #: Names that it binds or deletes on every path, and those on any path.
    binds: set[str] = field(default_factory=set)
    may_bind: set[str] = field(default_factory=set)
    #: Names that it reads only if it did not take the path that binds them first.
    reads_unless_bound: set[str] = field(default_factory=set)
    #: For each name that it loads, those that it has surely bound by then.
    loads: dict[str, frozenset[str]] = field(default_factory=dict)
    #: The last word of each thing that it calls.
    calls: set[str] = field(default_factory=set)
    texts: set[str] = field(default_factory=set)
    #: Its f-strings, with `*` for each field.
    patterns: set[str] = field(default_factory=set)
    imports: set[str] = field(default_factory=set)
    star_imports: set[str] = field(default_factory=set)
    effects: list[Effect] = field(default_factory=list)
    #: Whether it stores into an object, or asks a call to.
    stores: bool = False
    #: Whether it may reach names that it does not spell.
    is_dynamic: bool = False
    #: Whether it has the whole namespace in hand.
    reads_all: bool = False


def scan(source: str, harmless: frozenset[str]) -> Usage:
    """Code that does not parse does not run, and so uses nothing."""
    scanner = _Scanner(harmless)
    with suppress(SyntaxError, ValueError):
        scanner.block(ast.parse(source).body)
    _add_names_in_texts(scanner.usage, scanner.words, scanner.usage.binds)
    return scanner.usage


def scan_function(code: CodeType) -> Usage:
    """The globals that a function may use when it is called."""
    usage, pending = Usage(), [code]
    while pending:
        code = pending.pop()
        usage.calls.update(code.co_names)
        for step in dis.get_instructions(code):
            if step.opname in ("LOAD_GLOBAL", "LOAD_NAME"):
                usage.reads.add(step.argval)
            elif step.opname in ("STORE_GLOBAL", "DELETE_GLOBAL"):
                usage.may_bind.add(step.argval)
            elif step.opname == "IMPORT_NAME":
                usage.imports.add(step.argval)
        pending += [item for item in code.co_consts if isinstance(item, CodeType)]
        usage.texts.update(item for item in code.co_consts if isinstance(item, str))
    _add_names_in_texts(usage, usage.calls, set())
    return usage


def _add_names_in_texts(usage: Usage, words: set[str], bound: set[str]) -> None:
    """Most strings that spell a name mean a column, so only those that are evaluated count."""
    usage.reads_all = bool(usage.reads & _NAMESPACES or words & {"user_ns", "__main__"})
    usage.is_dynamic = usage.reads_all or bool(usage.reads & _EVALUATORS or words & _MAGICS)
    for text in usage.texts:
        if len(text) > _MAX_TEXT:
            continue
        if usage.reads_all or usage.reads & _EVALUATORS:
            usage.reads.update(set(_WORD.findall(text)) - bound)
        elif words & (_EVALUATORS | _MAGICS) or _FORMULA.search(text):
            usage.hints.update(set(_WORD.findall(text)) - bound)
        if words & {"query", "eval", *_MAGICS}:
            usage.reads.update(set(_QUOTED_NAME.findall(text)) - bound)


class _Scanner(ast.NodeVisitor):
    """Walks code in the order in which it runs, and knows which names are bound by then."""

    def __init__(self, harmless: frozenset[str]) -> None:
        self.usage = Usage()
        #: Every name and attribute.
        self.words: set[str] = set()
        self._harmless = harmless
        self._local: frozenset[str] = frozenset()

    def block(self, nodes: Iterable[ast.AST | None]) -> None:
        for node in nodes:
            if node is not None:
                self.visit(node)

    def visit_Name(self, node: ast.Name) -> None:
        if not isinstance(node.ctx, ast.Store):
            self._load(node.id)
        if not isinstance(node.ctx, ast.Load):
            self._bind(node.id)

    def visit_Constant(self, node: ast.Constant) -> None:
        if isinstance(node.value, str):
            self.usage.texts.add(node.value)

    def visit_JoinedStr(self, node: ast.JoinedStr) -> None:
        parts = (str(part.value) if isinstance(part, ast.Constant) else "*" for part in node.values)
        self.usage.patterns.add("".join(parts))
        self.generic_visit(node)

    def visit_Attribute(self, node: ast.Attribute | ast.Subscript) -> None:
        self.words.add(getattr(node, "attr", ""))
        self.usage.stores |= not isinstance(node.ctx, ast.Load)
        self.generic_visit(node)

    visit_Subscript = visit_Attribute

    def visit_Call(self, node: ast.Call) -> None:
        self.generic_visit(node)
        word = getattr(node.func, "attr", None) or getattr(node.func, "id", "")
        self.usage.calls.add(word)
        self.usage.stores |= any(key.arg in ("inplace", "out", None) for key in node.keywords)
        texts = [arg.value for arg in node.args if isinstance(arg, ast.Constant)]
        if word in _MAGICS and texts and texts[0] in _PYTHON_MAGICS:
            with suppress(SyntaxError, ValueError):
                body = ast.parse(str(texts[-1])).body
                # `%timeit` runs its code in a function, so what that binds is not kept.
                self._either(*([body, []] if texts[0] == "timeit" else [body]))

    def visit_Expr(self, node: ast.Expr) -> None:
        if isinstance(node.value, ast.Call):
            self._note_effect(node, node.value.func, is_store=False)
        self.generic_visit(node)

    def visit_Assign(self, node: ast.Assign | ast.Delete) -> None:
        for target in node.targets:
            if isinstance(target, (ast.Attribute, ast.Subscript)):
                self._note_effect(node, target, is_store=True)
        self.block([getattr(node, "value", None), *node.targets])

    visit_Delete = visit_Assign

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self.usage.stores = True
        if isinstance(node.target, ast.Name):
            self._load(node.target.id)
        self.block([node.value, node.target])

    def visit_AnnAssign(self, node: ast.AnnAssign) -> None:
        self.block([node.annotation, node.value, node.value and node.target])

    def visit_NamedExpr(self, node: ast.NamedExpr) -> None:
        self.visit(node.value)
        self._either([node.target], [])

    def visit_Import(self, node: ast.Import) -> None:
        for alias in node.names:
            self.usage.imports.add(alias.name)
            self._bind(alias.asname or alias.name.partition(".")[0])

    def visit_ImportFrom(self, node: ast.ImportFrom) -> None:
        module = node.module or ""
        self.usage.imports.add(module)
        for alias in node.names:
            if alias.name == "*":
                self.usage.star_imports.add(module)
            else:
                self.usage.imports.add(f"{module}.{alias.name}")
                self._bind(alias.asname or alias.name)

    def visit_FunctionDef(self, node: ast.FunctionDef | ast.AsyncFunctionDef) -> None:
        """Its body counts where the function is used, by which time more may be bound."""
        self.block([*node.decorator_list, node.args, node.returns])
        self.usage.calls.update(_path_of(item)[-1] for item in node.decorator_list)
        self._bind(node.name)
        if node.decorator_list:
            self._load(node.name)

    visit_AsyncFunctionDef = visit_FunctionDef

    def visit_ClassDef(self, node: ast.ClassDef) -> None:
        self.block([*node.decorator_list, *node.bases, *node.keywords])
        outer = set(self.usage.binds), set(self.usage.may_bind)
        self.block(node.body)
        self.usage.binds, self.usage.may_bind = outer
        self._bind(node.name)

    def visit_Lambda(self, node: ast.Lambda) -> None:
        self.visit(node.args)
        names = [item.arg for item in ast.walk(node.args) if isinstance(item, ast.arg)]
        self._with_local(names, [node.body])

    def visit_ListComp(
        self, node: ast.ListComp | ast.SetComp | ast.DictComp | ast.GeneratorExp
    ) -> None:
        self.visit(node.generators[0].iter)
        targets = (item for loop in node.generators for item in ast.walk(loop.target))
        names = [item.id for item in targets if isinstance(item, ast.Name)]
        self._with_local(names, ast.iter_child_nodes(node))

    visit_SetComp = visit_DictComp = visit_GeneratorExp = visit_ListComp

    def visit_If(self, node: ast.If | ast.While) -> None:
        self.visit(node.test)
        self._either(node.body, node.orelse)

    visit_While = visit_If

    def visit_For(self, node: ast.For | ast.AsyncFor) -> None:
        self.visit(node.iter)
        self._either([node.target, *node.body], [])
        self._either(node.orelse, [])
        # A counter that ends where it ended before cannot be told from one that was left alone.
        if isinstance(node.iter, ast.Call) and _path_of(node.iter.func) == ("range",):
            self.visit(node.target)

    visit_AsyncFor = visit_For

    def visit_Try(self, node: Any) -> None:
        self._either([*node.body, *node.orelse], *([handler] for handler in node.handlers))
        self.block(node.finalbody)

    visit_TryStar = visit_Try

    def visit_ExceptHandler(self, node: ast.ExceptHandler) -> None:
        self._with_local([node.name or ""], [node.type, *node.body])

    def visit_match_case(self, node: ast.match_case) -> None:
        outer = set(self.usage.binds)
        for item in ast.walk(node.pattern):
            if name := getattr(item, "name", None) or getattr(item, "rest", None):
                self._bind(name)
        self.generic_visit(node)
        self.usage.binds = outer

    def _load(self, name: str) -> None:
        usage = self.usage
        self.words.add(name)
        if name in self._local:
            return
        if name not in usage.loads:
            usage.loads[name] = frozenset(usage.binds)
        if name not in usage.binds:
            (usage.reads_unless_bound if name in usage.may_bind else usage.reads).add(name)

    def _bind(self, name: str) -> None:
        if name not in self._local:
            # A binding after the load hides whether the one before it took place.
            if name in self.usage.reads_unless_bound:
                self.usage.reads.add(name)
            self.usage.binds.add(name)
            self.usage.may_bind.add(name)

    def _either(self, *paths: Iterable[ast.AST]) -> None:
        """Walk paths of which one is taken. Only what all of them bind is surely bound."""
        outer, ends = self.usage.binds, []
        for path in paths:
            self.usage.binds = set(outer)
            self.block(path)
            ends.append(self.usage.binds)
        self.usage.binds = set.intersection(*ends)

    def _with_local(self, names: list[str], nodes: Iterable[ast.AST | None]) -> None:
        outer = self._local
        self._local = outer.union(names)
        self.block(nodes)
        self._local = outer

    def _note_effect(self, statement: ast.stmt, subject: ast.expr, is_store: bool) -> None:
        path = _path_of(subject)
        is_first = all(word in self._harmless or "seed" in word for word in self.usage.calls)
        if is_store or path[-1] not in self._harmless:
            self.usage.effects.append(Effect(path, ast.dump(statement), is_store, is_first))


def _path_of(node: ast.expr) -> tuple[str, ...]:
    """The names in `a.b(1)[2].c`, which are `a`, `b` and `c`."""
    if isinstance(node, ast.Attribute):
        return (*_path_of(node.value), node.attr)
    if isinstance(node, (ast.Subscript, ast.Call)):
        return _path_of(node.func if isinstance(node, ast.Call) else node.value)
    return (node.id if isinstance(node, ast.Name) else "",)
