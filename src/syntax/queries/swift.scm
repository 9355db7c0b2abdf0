[(comment) (multiline_comment) (shebang_line)] @comment
[(directive) (diagnostic)] @directive

[(source_file) (statements) (function_body) (class_body) (enum_class_body) (protocol_body) (computed_property)] @block
[(if_statement) (else) (switch_entry) (catch_block)] @statement
[(else) (catch_block)] @arm
((else) @transparent . (if_statement))
(if_statement ["{" "}"] @punctuation)
(guard_statement ["{" "}"] @punctuation)
(switch_statement ["{" "}"] @punctuation)
(for_statement ["{" "}"] @punctuation)
(while_statement ["{" "}"] @punctuation)
(repeat_while_statement ["{" "}"] @punctuation)
(do_statement ["{" "}"] @punctuation)
(catch_block ["{" "}"] @punctuation)

(switch_entry) @alternative
["&&" "||" "??" "if" "guard" "while"] @lazy
"?" @shortcut
((macro_invocation) @untestable (#match? @untestable "^#Preview\\b"))

[
  (import_declaration) (class_declaration) (protocol_declaration) (typealias_declaration) (protocol_function_declaration)
  (computed_getter) (computed_setter) (computed_modify)
] @signature

(function_declaration "func" . (_) @name @property) @function
(function_declaration body: (_) @body) @function
(init_declaration "init" @name body: (_) @body) @function
(deinit_declaration "deinit" @name body: (_) @body) @function
(subscript_declaration "subscript" @name (computed_property) @body) @function
(property_declaration name: (_) @name computed_value: (_) @body) @function
(willset_clause "willSet" @name (statements) @body) @function
(didset_clause "didSet" @name (statements) @body) @function
(lambda_literal (statements) @body) @function

[(array_literal) (dictionary_literal)] @value
[(line_str_text) (multi_line_str_text) (str_escaped_char) (raw_string_literal)] @text

(call_expression (call_suffix (value_arguments) @messages)) @callee
(call_expression . (simple_identifier) @_called (call_suffix (value_arguments) @messages)
  (#any-of? @_called "fatalError" "preconditionFailure" "assertionFailure" "NSLog"))

[(simple_identifier) (type_identifier)] @identifier
(navigation_suffix suffix: (simple_identifier) @member)
(prefix_expression "." (simple_identifier) @member)
(value_argument_label (simple_identifier) @label)
(parameter name: (simple_identifier) @local)
(lambda_parameter name: (simple_identifier) @local)
(_ bound_identifier: (simple_identifier) @local)
(class_declaration declaration_kind: ["class" "struct" "enum" "actor"] name: (type_identifier) @item)
(enum_entry name: (_) @field)
(class_body (property_declaration name: (pattern bound_identifier: (_) @property)))
((modifiers) @_marks . "func" . (simple_identifier) @redeclared (#match? @_marks "override"))
