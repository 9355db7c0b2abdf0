//! Finds function bodies without parsing. It only has to tell code that runs from declarations and data.

use super::language::{Functions, Language};
use super::lexer::code_only;
use crate::support::text;

/// An outermost function.
#[derive(Debug, Default)]
pub struct Body {
    /// The line on which the body opens.
    pub start: u32,
    /// Its lines that hold code.
    pub lines: Vec<u32>,
    /// It lies under `#if` or `#[cfg]`, so this build may not have it.
    pub conditional: bool,
    /// It is a test within a Rust source file.
    pub is_test: bool,
}

/// None where the language's functions are not known.
pub fn find(source: &[u8], language: &Language) -> Option<Vec<Body>> {
    let code = code_only(source, language);
    let code = text::decode(&code);
    let mut bodies = match language.functions {
        Functions::Unknown => return None,
        Functions::Indented(keywords) => indented(&code, keywords),
        _ => Braces::new(language).scan(&code),
    };
    bodies.retain(|body| !body.lines.is_empty());
    Some(bodies)
}

fn is_word(character: char) -> bool {
    character.is_alphanumeric() || character == '_'
}

fn words(code: &str) -> impl DoubleEndedIterator<Item = &str> {
    code.split(|character| !is_word(character)).filter(|word| !word.is_empty())
}

fn indented(code: &str, keywords: &[&str]) -> Vec<Body> {
    let mut bodies: Vec<Body> = Vec::new();
    // The open function's indentation, and the brackets that its header has yet to close.
    let (mut open, mut brackets): (Option<usize>, usize) = (None, 0);
    for (number, line) in (1..).zip(code.lines()).filter(|(_, line)| !line.trim().is_empty()) {
        let (indent, mut statement) = (line.len() - line.trim_start().len(), line.trim());
        let is_header = open.is_none_or(|own| indent <= own && brackets == 0);
        if is_header {
            open = keywords
                .iter()
                .any(|keyword| statement.strip_prefix(keyword).is_some_and(|rest| rest.starts_with(' ')))
                .then_some(indent);
            bodies.extend(open.map(|_| Body { start: number, ..Body::default() }));
        }
        let Some(body) = bodies.last_mut().filter(|_| open.is_some()) else { continue };
        if is_header || brackets > 0 {
            brackets = (brackets + statement.matches('(').count()).saturating_sub(statement.matches(')').count());
            statement =
                statement.rsplit_once("): ").filter(|_| brackets == 0).map_or("", |(_, same_line)| same_line.trim());
        }
        if statement.contains(is_word)
            && !matches!(statement, "pass" | "end" | "r\"")
            && !statement.starts_with("raise NotImplementedError")
        {
            body.lines.push(number);
        }
    }
    bodies
}

/// A brace that is open outside any function.
struct Scope {
    /// What stood before it, to go on with once it closes.
    header: String,
    conditional: bool,
    is_test: bool,
    holds_types: bool,
}

struct Braces<'a> {
    language: &'a Language,
    /// The code since the last statement ended.
    header: String,
    scopes: Vec<Scope>,
    /// Open `#if`s, and whether each is a real condition and not an include guard.
    conditions: Vec<bool>,
    /// The brackets open in the current body.
    depth: usize,
    /// The current body is an expression, as after `=>`, and ends with its statement.
    in_expression: bool,
    bodies: Vec<Body>,
}

impl<'a> Braces<'a> {
    fn new(language: &'a Language) -> Self {
        Self {
            language,
            header: String::new(),
            scopes: Vec::new(),
            conditions: Vec::new(),
            depth: 0,
            in_expression: false,
            bodies: Vec::new(),
        }
    }

    fn scan(mut self, code: &str) -> Vec<Body> {
        let mut in_directive = false;
        for (number, line) in (1..).zip(code.lines()) {
            let directive =
                line.trim_start().strip_prefix('#').filter(|_| matches!(self.language.name, "C" | "C#" | "Swift"));
            if in_directive || directive.is_some() {
                self.directive(directive.unwrap_or_default().trim_start());
                in_directive = line.ends_with('\\');
                continue;
            }
            // Go's `interface{}` is a type.
            for character in line.replace("interface{}", "any").replace("struct{}", "any").chars() {
                if self.depth > 0 || self.in_expression {
                    self.inside(character, number)
                } else {
                    self.outside(character, number)
                }
            }
            let has_code = self.bodies.last().is_some_and(|body| !body.lines.is_empty());
            self.in_expression &= self.depth > 0 || !has_code;
            // With no semicolons, only a blank line shows that a statement has ended.
            if (line.trim().is_empty() && !self.in_parentheses()) || self.header.len() > 4096 {
                self.header.clear();
            }
            self.header.push(' ');
        }
        self.bodies
    }

    fn directive(&mut self, directive: &str) {
        if directive.starts_with("if") {
            let is_guard =
                directive.starts_with("ifndef") && directive.trim_end().trim_end_matches('_').ends_with(['H', 'P']);
            self.conditions.push(!is_guard);
        } else if directive.starts_with("endif") {
            self.conditions.pop();
        }
    }

    fn inside(&mut self, character: char, number: u32) {
        match character {
            '{' => self.depth += 1,
            '(' if self.in_expression => self.depth += 1,
            '}' | ')' | ';' if self.in_expression && self.depth == 0 => {
                self.in_expression = false;
                self.outside(character, number);
            }
            '}' => self.depth -= 1,
            ')' if self.in_expression => self.depth -= 1,
            _ if is_word(character) => self.bodies.last_mut().into_iter().for_each(|body| {
                body.lines.extend((body.lines.last() != Some(&number)).then_some(number));
            }),
            _ => {}
        }
    }

    fn outside(&mut self, character: char, number: u32) {
        match character {
            '{' if self.opens_function() => {
                self.open_body(number);
                self.depth = 1;
            }
            '{' => {
                let (conditional, is_test, holds_types) =
                    (self.is_conditional(), self.is_test(), self.declares_types());
                let header = if self.in_parentheses() { self.header.clone() } else { String::new() };
                self.scopes.push(Scope { header, conditional, is_test, holds_types });
                self.header.clear();
            }
            '}' => self.header = self.scopes.pop().map(|scope| scope.header).unwrap_or_default(),
            ';' if !self.in_parentheses() && self.header.matches('[').count() <= self.header.matches(']').count() => {
                self.header.clear()
            }
            _ if self.header.len() > 8192 => self.header.clear(),
            _ => {
                self.header.push(character);
                if matches!(character, '=' | '>') && self.opens_expression() {
                    self.open_body(number);
                    self.in_expression = true;
                }
            }
        }
    }

    fn open_body(&mut self, start: u32) {
        self.bodies.push(Body {
            start,
            lines: Vec::new(),
            conditional: self.is_conditional(),
            is_test: self.is_test(),
        });
        self.header.clear();
    }

    fn in_parentheses(&self) -> bool {
        self.header.matches('(').count() > self.header.matches(')').count()
    }

    fn is_conditional(&self) -> bool {
        self.conditions.contains(&true)
            || self.header.contains("#[cfg(")
            || self.scopes.last().is_some_and(|scope| scope.conditional)
    }

    fn is_test(&self) -> bool {
        ["(test)]", "(test,", "test]"].iter().any(|mark| self.header.contains(mark))
            || self.scopes.last().is_some_and(|scope| scope.is_test)
    }

    /// In TypeScript's types, `=>` and braces make no function.
    fn declares_types(&self) -> bool {
        let declares = words(&self.header)
            .find(|word| *word != "export")
            .is_some_and(|word| matches!(word, "type" | "interface" | "declare"));
        self.language.name == "JavaScript" && (declares || self.scopes.last().is_some_and(|scope| scope.holds_types))
    }

    fn opens_expression(&self) -> bool {
        let before_arrow = self.header.strip_suffix("=>");
        match (self.language.name, self.language.functions) {
            ("JavaScript", _) => before_arrow.is_some_and(|before| before.contains('=')) && !self.declares_types(),
            ("C#" | "Dart", _) => before_arrow.is_some(),
            ("JVM" | "Scala", Functions::Keyword(_)) => {
                self.header.ends_with(" =") && !self.in_parentheses() && self.opens_function()
            }
            _ => false,
        }
    }

    fn opens_function(&self) -> bool {
        const TYPES: &[&str] = &[
            "class",
            "interface",
            "namespace",
            "enum",
            "struct",
            "union",
            "record",
            "trait",
            "impl",
            "object",
            "extension",
            "protocol",
            "mod",
            "type",
            "val",
            "var",
            "const",
        ];
        let header = self.header.trim().trim_end_matches(" =");
        if self.declares_types() {
            return false;
        } else if let Functions::Keyword(keywords) = self.language.functions {
            // Parameters and return types name types too,
            // so only a declaration that follows the last keyword overrules it.
            let after = keywords.iter().filter_map(|keyword| after_word(header, keyword)).min_by_key(|rest| rest.len());
            let tail = after.map(|rest| rest.rsplit(')').next().unwrap_or(rest));
            return tail.is_some_and(|tail| {
                tail.contains("->") || (!words(tail).any(|word| TYPES.contains(&word)) && !tail.contains('='))
            });
        }
        let Some((before, tail)) = header.rsplit_once(')') else {
            return header.ends_with("=>");
        };
        let lead = before.split('(').next().unwrap_or_default();
        let lead = lead.rsplit_once('>').filter(|_| lead.starts_with("template")).map_or(lead, |(_, rest)| rest);
        let is_type_or_control =
            words(lead).any(|word| matches!(word, "class" | "record" | "if" | "for" | "while" | "switch" | "catch"));
        let goes_on = tail.contains(['=', ',', '(']) && !tail.starts_with(':');
        header.ends_with("=>") || !(is_type_or_control || goes_on || words(tail).any(|word| TYPES[..7].contains(&word)))
    }
}

/// What follows the last use of `word`.
fn after_word<'a>(code: &'a str, word: &str) -> Option<&'a str> {
    let stands_alone = |at: usize| !code[..at].ends_with(is_word) && !code[at + word.len()..].starts_with(is_word);
    code.rmatch_indices(word).find(|(at, _)| stands_alone(*at)).map(|(at, _)| &code[at + word.len()..])
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Lines that end in `@` are the ones inside a function body.
    fn holds(name: &str, marked: &str) {
        let wanted: Vec<u32> =
            (1..).zip(marked.lines()).filter(|(_, line)| line.ends_with('@')).map(|(n, _)| n).collect();
        let bodies = find(marked.replace("@\n", "\n").as_bytes(), Language::of(name).unwrap()).unwrap();
        let found: Vec<u32> = bodies.into_iter().filter(|body| !body.is_test).flat_map(|body| body.lines).collect();
        assert_eq!(found, wanted, "{name}");
    }

    #[test]
    fn c_family() {
        holds(
            "a.c",
            "int f(int);\nint t[] = {\n1,\n};\n#define M(x) { \\\ny; }\nstruct s *g(void)\n{\n/* a\nb */\nreturn \"}\";@\n}\n",
        );
        holds(
            "a.cpp",
            "namespace n {\ntemplate <class T> T f(T a) {\nreturn a;@\n}\nclass A : B {\nint x;\nint g() const { return x; }@\n};\n}\n",
        );
        holds("a.m", "@implementation A\n- (int)f:(int)x {\nreturn x;@\n}\n@end\n");
        holds(
            "A.java",
            "@Ann(a = 1)\nclass A {\nint x = 1;\nvoid f() throws E {\ng();@\n}\n}\ninterface B {\nint h();\n}\n",
        );
        holds("a.cs", "record R(int A) {\npublic int B { get; set; }\nint F() => A + 1;@\n}\n");
    }

    #[test]
    fn typescript() {
        holds(
            "a.ts",
            "export interface A {\nf: () => void;\n}\n\nexport type B = (a: A) => {\nx: 1\n};\nexport const c = {\na: g(1),\n};\n",
        );
        holds(
            "a.tsx",
            "function f({ a }: P): X {\nreturn a;@\n}\nconst g = (a) => (\n<b/>@\n);\nconst h = (a) => a + 1;@\nconst k = 1;\n",
        );
        holds(
            "a.js",
            "app.get('/', (q) => {\nsend(q);@\n});\nconst f = async () => {\nawait g();@\n};\nconst k = 1;\n",
        );
    }

    #[test]
    fn keyword_languages() {
        holds(
            "a.go",
            "import (\n\"fmt\"\n)\ntype A struct {\nf func()\n}\nfunc (a A) F() interface{} {\nreturn 1@\n}\n",
        );
        holds(
            "a.rs",
            "struct A<'a> {\nf: fn(&'a u8),\n}\nfn f(a: [u8; 2]) -> impl X {\n'{'; a@\n}\n#[cfg(test)]\nmod t {\nfn g() {\nh()\n}\n}\n",
        );
        holds("a.kt", "class A(val x: Int) {\nval y = 1\nfun f() = x@\nfun g(a: Int = 1): Int {\nreturn a@\n}\n}\n");
        holds("a.swift", "struct A {\nvar x = 1\nfunc f() -> Int {\nreturn x@\n}\n}\n");
    }

    #[test]
    fn python() {
        let class = "class A:\n    x = 1\n    def f(\n        self,\n    ) -> int:\n        \"\"\"Says\nso.\"\"\"\n        return 1@\n";
        holds(
            "a.py",
            &format!("{class}    def g(self): ...\n    def h(self):\n        pass\ndef k(): return 2@\nY = 2\n"),
        );
    }
}
