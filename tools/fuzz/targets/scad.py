"""All that we read of a .scad ourselves. OpenSCAD is never run on it."""

from partrev.formats.openscad import csg
from partrev.formats.openscad.formulas import Calls, FormulaWriter
from partrev.formats.openscad.project import ScadProject
from partrev.formats.openscad.tokens import spelt
from tools.fuzz.mutation import in_words
from tools.fuzz.seeds import files_in

WORDS = ["module", "function", "for", "let", "if", "else", "children()", "include <a.scad>", "use <a.scad>", "$fn", "x"]
WORDS += [*'%#!*{}[](),;="\\.', "/*", "*/", "// a\n", 'import("a.dxf")', "x = x + 1;", "module m(x) m(x = x);", "m(1)"]


class Target:
    def __init__(self, scratch):
        pass

    def seeds(self, folders):
        return [file.read_bytes()[-3000:] for file in files_in(folders, ".scad")]

    def mutate(self, data, random):
        return in_words(data, WORDS, random)

    def check(self, data):
        project = ScadProject(data, "fuzz.scad", {"a.scad": b"y = 2; function f(z) = y * z; include <fuzz.scad>"}.get)
        main, variables = project.main, project.variables()
        functions = [each for each in main.definitions if each.kind == "function"]
        formulas, calls = FormulaWriter(variables, [source.top for source in project.shared()], functions), Calls()
        for words in variables.values():
            csg.value_in(spelt(words))
            str(formulas.of(words, main.top, calls))
        for site in reversed(main.sites[-100:]):  # as though each call were made within the next
            str(formulas.of(site.words, site.scope, calls))
            calls = calls.entering(site, is_module=True)
