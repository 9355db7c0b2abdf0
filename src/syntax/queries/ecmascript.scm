; What JavaScript and TypeScript share.

[(comment) (html_comment) (hash_bang_line)] @comment

[(program) (statement_block) (class_body) (switch_body)] @block
[
  (expression_statement) (return_statement) (throw_statement) (break_statement) (continue_statement) (if_statement)
  (else_clause) (for_statement) (for_in_statement) (while_statement) (do_statement) (switch_statement) (try_statement)
  (catch_clause) (finally_clause)
] @statement
(switch_case body: (_) @statement)
(switch_default body: (_) @statement)
[(switch_case) (switch_default)] @case
[(else_clause) (catch_clause) (finally_clause)] @arm
(else_clause (if_statement)) @transparent
(labeled_statement) @transparent
(lexical_declaration . (variable_declarator !value) .) @inert
(if_statement condition: (_) @_never consequence: (_) @disabled (#any-of? @_never "(0)" "(false)"))

(if_statement condition: (_) @condition consequence: (_) @outcome) @choice
(if_statement alternative: (_) @outcome)
(ternary_expression condition: (_) @condition consequence: (_) @outcome alternative: (_) @outcome) @choice
(binary_expression operator: ["&&" "||" "??"]) @chain
(parenthesized_expression) @group
["&&" "||" "??" "&&=" "||=" "??=" "?" "for"] @lazy
(optional_chain) @shortcut
([
  (expression_statement (call_expression function: (identifier) @_called))
  (return_statement (call_expression function: (identifier) @_called))
] @untestable (#any-of? @_called "assertNever" "assertUnreachable"))
((if_statement condition: (_) @_test) @script (#match? @_test "^\\((require\\.main ===? module|import\\.meta\\.main)\\)$"))

[(import_statement) (class_declaration) (class) (decorator)] @signature
(export_statement [
  (export_clause) (namespace_export) "*" (function_declaration) (generator_function_declaration) (class_declaration) (class)
]) @signature
([
  (lexical_declaration . (variable_declarator value: (_) @_value) .)
  (variable_declaration . (variable_declarator value: (_) @_value) .)
  (expression_statement (call_expression) @_value)
] @signature (#match? @_value "^require\\([^()]*\\)(\\.\\w+)*$"))

(function_declaration name: (_) @name body: (_) @body) @function
(generator_function_declaration name: (_) @name body: (_) @body) @function
(method_definition name: (_) @name body: (_) @body) @function
(arrow_function body: (_) @body) @function
(function_expression body: (_) @body) @function
(generator_function body: (_) @body) @function
(function_expression name: (_) @name) @function
(variable_declarator name: (identifier) @name value: [(arrow_function) (function_expression) (generator_function)] @function)
(export_statement "default" @name value: [(arrow_function) (function_expression)] @function)
(pair key: (_) @name value: [(arrow_function) (function_expression) (generator_function)] @function)
(assignment_expression
  left: [(identifier) @name (member_expression property: (_) @name)]
  right: [(arrow_function) (function_expression) (generator_function)] @function
  (#not-eq? @name "exports"))
(assignment_expression left: (member_expression) @name right: [(arrow_function) (function_expression)] @function
  (#eq? @name "module.exports"))

[(array) (object)] @value
[(string_fragment) (escape_sequence) (regex)] @text
["\"" "'" "`"] @quote
(pair key: (string ["\"" "'"] @optional))
(parenthesized_expression ["(" ")"] @optional)
(formal_parameters ["(" ")"] @optional)

(call_expression function: (_) @callee arguments: (arguments) @messages)
(new_expression constructor: (_) @_made arguments: (_) @messages (#match? @_made "(Error|Exception)$"))
(throw_statement (call_expression function: (_) @_made arguments: (arguments) @messages) (#match? @_made "Error$"))

[(identifier) (property_identifier) (private_property_identifier)] @identifier
(shorthand_property_identifier) @identifier @shorthand
(shorthand_property_identifier_pattern) @identifier @shorthand @local
[(property_identifier) (private_property_identifier)] @member
(pair key: (property_identifier) @label)
(pair key: (string . (string_fragment) @identifier @label .) (#match? @label "^[\\w$]+$"))
(pair_pattern key: (property_identifier) @label)
(pair_pattern value: (identifier) @local)
(variable_declarator name: (identifier) @local)
(arrow_function parameter: (_) @local)
(assignment_pattern left: (identifier) @local)
(array_pattern (identifier) @local)
(rest_pattern (identifier) @local)
(catch_clause parameter: (identifier) @local)
(for_in_statement kind: _ left: (identifier) @local)
(function_declaration name: (_) @item)
(function_expression name: (_) @item)
(generator_function_declaration name: (_) @item)
(class_declaration name: (_) @item)
(class_body (method_definition name: (_) @field))
(assignment_expression left: (member_expression object: (_) @_object property: (_) @field)
  (#any-of? @_object "this" "exports" "module.exports"))
