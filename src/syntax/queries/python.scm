(comment) @comment
; A string that stands alone does nothing, wherever it is.
((expression_statement . [(string) (concatenated_string)] .) @docstring (#match? @docstring "^[rRuU]?['\"]"))

[(module) (block)] @block
[(elif_clause) (else_clause) (except_clause) (finally_clause) (case_clause)] @statement
[(elif_clause) (else_clause) (except_clause) (finally_clause)] @arm
(if_statement condition: [(false) (integer)] @_never consequence: (_) @disabled (#any-of? @_never "0" "False"))

(case_clause) @alternative
(if_statement condition: (_) @condition consequence: (_) @outcome) @choice
(elif_clause condition: (_) @condition consequence: (_) @outcome) @choice
(while_statement condition: (_) @condition body: (_) @outcome) @choice
[(conditional_expression) "and" "or"] @lazy
((if_statement condition: (comparison_operator) @_test) @script (#match? @_test "__main__"))
((if_statement "if" @untestable condition: [(identifier) (attribute)] @untestable @_test consequence: (_) @untestable)
  (#match? @_test "^(\\w+\\.)?TYPE_CHECKING$"))
([(expression_statement (call function: (_) @_called)) (return_statement (call function: (_) @_called))] @untestable
  (#match? @_called "^(\\w+\\.)?assert_never$"))

[
  (import_statement) (import_from_statement) (future_import_statement) (class_definition) (decorated_definition)
] @signature

[(pass_statement) (global_statement) (nonlocal_statement)] @inert @skipped
(expression_statement . (ellipsis) .) @inert @skipped
((raise_statement) @inert (#match? @inert "^raise\\s+NotImplementedError"))
; The compiler drops code under `if not __debug__`, and a statement that follows a `return` or a `raise`.
(if_statement condition: (not_operator) @_never consequence: (block (_) @skipped) (#eq? @_never "not __debug__"))
(block [(return_statement) (raise_statement)] . (_) @skipped)

; A lambda is left as part of its statement, which is how coverage.py counts it.
(function_definition name: (_) @name body: (_) @body) @function
(decorated_definition (decorator) @_mark (function_definition) @abstract (#match? @_mark "^@(\\w+\\.)?(abstract\\w+|overload)\\b"))
(class_definition superclasses: (_) @_bases
  body: (block [(function_definition) @abstract (decorated_definition (function_definition) @abstract)])
  (#match? @_bases "\\bProtocol\\b"))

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
; A decorator or a base class may read a class's annotations, as `dataclass` and pydantic do.
(decorated_definition (class_definition body: (_) @annotation.kept))
(class_definition superclasses: (_) body: (_) @annotation.kept)

(call function: (_) @callee arguments: (_) @messages)
(call function: (_) @_called arguments: (_) @messages (#match? @_called "^warnings\\.warn$|^[A-Z]\\w*(Error|Exception)$"))
(raise_statement (call arguments: (_) @messages))
(assert_statement) @messages

(identifier) @identifier
(attribute attribute: (_) @member)
(keyword_argument name: (_) @label)
(parameters (identifier) @local)
(lambda_parameters (identifier) @local)
(default_parameter name: (identifier) @local)
(typed_parameter . (identifier) @local)
(typed_default_parameter name: (_) @local)
(list_splat_pattern (identifier) @local)
(dictionary_splat_pattern (identifier) @local)
(assignment left: (identifier) @local)
(named_expression name: (_) @local)
(for_statement left: (identifier) @local)
(for_in_clause left: (identifier) @local)
(pattern_list (identifier) @local)
(tuple_pattern (identifier) @local)
(as_pattern_target (identifier) @local)
(class_definition name: (_) @item)
; Python itself calls a method such as `__lt__` by that name, so such a name is not the code's own to rename.
((function_definition name: (_) @item) (#not-match? @item "^__.*__$"))
(class_definition body: (block [
  (function_definition name: (_) @field)
  (decorated_definition (function_definition name: (_) @field))
  (expression_statement (assignment left: (identifier) @field))
]) (#not-match? @field "^__.*__$"))
(assignment left: (attribute object: (identifier) @_object attribute: (_) @field) (#eq? @_object "self"))
