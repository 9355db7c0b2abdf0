(comment) @comment
; A string that stands alone does nothing, wherever it is.
((expression_statement . [(string) (concatenated_string)] .) @docstring (#match? @docstring "^[rRuU]?['\"]"))

[(module) (block)] @block
[(elif_clause) (else_clause) (except_clause) (finally_clause) (case_clause)] @statement
(if_statement condition: [(false) (integer)] @_never consequence: (_) @disabled (#any-of? @_never "0" "False"))

[
  (import_statement) (import_from_statement) (future_import_statement) (class_definition) (decorated_definition)
] @signature

[(pass_statement) (global_statement) (nonlocal_statement)] @inert
(expression_statement . (ellipsis) .) @inert
((raise_statement) @inert (#match? @inert "^raise\\s+NotImplementedError"))

; A lambda is left as part of its statement, which is how coverage.py counts it.
(function_definition name: (_) @name body: (_) @body) @function

[(list) (dictionary) (tuple)] @value
(string_content) @text
[(string_start) (string_end)] @quote
(line_continuation) @optional @punctuation
[(tuple) (tuple_pattern) (expression_list) (pattern_list) (subscript)] @tuple
(parenthesized_expression ["(" ")"] @optional)
(tuple "(" @optional (_))
(tuple (_) ")" @optional)
(tuple_pattern ["(" ")"] @optional)
(import_from_statement ["(" ")"] @optional)
(with_clause ["(" ")"] @optional)

(typed_parameter [":" (type)] @annotation)
(typed_default_parameter [":" (type)] @annotation)
(function_definition ["->" (type) (type_parameter)] @annotation)
(assignment [":" (type)] @annotation)
(expression_statement (assignment !right)) @annotation
; A decorator or a base class may read them, as `dataclass` and pydantic do.
(decorated_definition (class_definition body: (_) @annotation.kept))
(class_definition superclasses: (_) body: (_) @annotation.kept)

(call function: (_) @callee arguments: (_) @messages)
(call function: (_) @_called arguments: (_) @messages (#match? @_called "^warnings\\.warn$|^[A-Z]\\w*(Error|Exception)$"))
(raise_statement (call arguments: (_) @messages))
(assert_statement) @messages
