[(line_comment) (block_comment)] @comment

[
  (program) (block) (class_body) (interface_body) (enum_body) (enum_body_declarations) (annotation_type_body)
  (constructor_body) (switch_block) (switch_block_statement_group)
] @block
[
  (expression_statement) (return_statement) (throw_statement) (break_statement) (continue_statement) (yield_statement)
  (assert_statement) (if_statement) "else" (for_statement) (enhanced_for_statement) (while_statement) (do_statement)
  (try_statement) (catch_clause) (finally_clause)
] @statement
["else" (catch_clause) (finally_clause)] @arm
(if_statement "else" @transparent . (if_statement))
(switch_label) @arm @case
(labeled_statement) @transparent
(local_variable_declaration type: (_) . declarator: (variable_declarator !value) .) @inert
(if_statement condition: (parenthesized_expression (false)) consequence: (_) @disabled)

(switch_rule) @alternative
["&&" "||" "?" "for"] @lazy

[
  (package_declaration) (import_declaration) (class_declaration) (interface_declaration) (enum_declaration)
  (record_declaration) (annotation_type_declaration) (method_declaration) (annotation) (marker_annotation)
] @signature

(method_declaration name: (_) @name body: (_) @body) @function
(constructor_declaration name: (_) @name body: (_) @body) @function
(compact_constructor_declaration name: (_) @name body: (_) @body) @function
(static_initializer (block) @body) @function
(lambda_expression body: (_) @body) @function
(variable_declarator name: (_) @name value: (lambda_expression) @function)

(array_initializer) @value
(method_invocation name: (_) @_called arguments: (_) @table (#any-of? @_called "of" "ofEntries" "asList"))
[(string_literal) (character_literal)] @text

(method_invocation arguments: (_) @messages) @callee
(object_creation_expression type: (_) @_made arguments: (_) @messages (#match? @_made "(Error|Exception)$"))

[(identifier) (type_identifier)] @identifier
(field_access field: (identifier) @member)
(method_invocation object: (_) name: (_) @member)
(method_reference "::" (identifier) @member)
(formal_parameter name: (_) @local)
(catch_formal_parameter name: (_) @local)
(variable_declarator name: (_) @local)
(enhanced_for_statement name: (_) @local)
(resource name: (_) @local)
(lambda_expression parameters: (identifier) @local)
(inferred_parameters (identifier) @local)
(class_declaration name: (_) @item)
(interface_declaration name: (_) @item)
(enum_declaration name: (_) @item)
(record_declaration name: (_) @item)
(enum_constant name: (_) @property)
(method_declaration name: (_) @property)
(field_declaration declarator: (variable_declarator name: (_) @property))
(method_declaration (modifiers) @_marks name: (_) @redeclared (#match? @_marks "@Override"))
