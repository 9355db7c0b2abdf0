; C, and what C++ and Objective-C share with it. Comments and directives have been blanked.

[(translation_unit) (compound_statement) (declaration_list) (field_declaration_list)] @block

; Statements are also listed by kind, because a body without braces is in no block, and neither is code that does not
; parse.
[
  (expression_statement) (return_statement) (if_statement) (else_clause) (switch_statement) (while_statement)
  (do_statement) (for_statement) (goto_statement) (break_statement) (continue_statement) (case_statement)
  (labeled_statement)
] @statement
(case_statement (declaration) @statement)
(labeled_statement (declaration) @statement)
(else_clause) @arm
(else_clause (if_statement)) @transparent
(case_statement) @case
[(labeled_statement) (struct_specifier)] @transparent
(if_statement condition: (_) @_never consequence: (_) @disabled (#any-of? @_never "(0)" "(false)"))

["&&" "||" "?" "for"] @lazy
((call_expression function: (_) @_called) @untestable (#any-of? @_called "__builtin_unreachable" "std::unreachable" "unreachable"))

[(linkage_specification) (type_definition)] @signature

[(case_statement) (labeled_statement) (break_statement) (continue_statement) (goto_statement) (else_clause)] @inert
((declaration) @inert (#not-match? @inert "^[^=(]*[=(]"))
((declaration (storage_class_specifier)) @inert)
((expression_statement (cast_expression)) @inert)

(function_definition body: (_) @body) @function
(function_definition declarator: (function_declarator declarator: (_) @name . parameters: (_))) @function
; In `API Size length(void)` the grammar finds one word too many, and puts the function's name in an ERROR node.
(function_definition declarator: (function_declarator (ERROR (identifier) @name .) . parameters: (_))) @function
(function_definition declarator: (pointer_declarator declarator: (function_declarator declarator: (_) @name))) @function
(function_definition
  declarator: (pointer_declarator declarator: (pointer_declarator declarator: (function_declarator declarator: (_) @name))))
  @function

(initializer_list) @value
[(string_literal) (char_literal)] @text

(call_expression function: (_) @callee arguments: (_) @messages)
(call_expression function: (identifier) @_called arguments: (_) @messages
  (#match? @_called "^(perror|syslog|errx?|warnx?|printk|NSLog|os_log(_[a-z]+)?|q(Debug|Info|Warning|Critical|Fatal))$"))
(call_expression function: (identifier) @_called arguments: (argument_list . (identifier) @_stream) @messages
  (#eq? @_called "fprintf") (#eq? @_stream "stderr"))

[(identifier) (type_identifier) (field_identifier)] @identifier
(field_expression field: (_) @member)
(field_designator (_) @member)
(declaration declarator: (identifier) @local)
((declaration) @redeclared (#match? @redeclared "^extern"))
(init_declarator declarator: (identifier) @local)
(parameter_declaration declarator: (identifier) @local)
(pointer_declarator declarator: [(identifier) @local (field_identifier) @property (type_identifier) @item])
(array_declarator declarator: [(identifier) @local (field_identifier) @property])
(field_declaration declarator: (field_identifier) @property)
(function_definition declarator: (function_declarator declarator: [(identifier) @item (field_identifier) @property]))
(function_definition declarator: (pointer_declarator declarator: (function_declarator declarator: (identifier) @item)))
(type_definition declarator: (type_identifier) @item)
(struct_specifier name: (type_identifier) @item body: (_))
(union_specifier name: (type_identifier) @item body: (_))
(enum_specifier name: (type_identifier) @item body: (_))
(enumerator name: (_) @item)
