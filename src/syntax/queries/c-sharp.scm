[(comment) (shebang_directive)] @comment
[
  (preproc_if) (preproc_elif) (preproc_else) "#endif" (preproc_region) (preproc_endregion) (preproc_pragma)
  (preproc_nullable) (preproc_define) (preproc_undef) (preproc_line) (preproc_error) (preproc_warning)
] @directive

[
  (compilation_unit) (block) (declaration_list) (accessor_list) (switch_body) (preproc_if) (preproc_elif) (preproc_else)
] @block
[
  (expression_statement) (local_declaration_statement) (return_statement) (throw_statement) (break_statement)
  (continue_statement) (yield_statement) (goto_statement) (if_statement) "else" (for_statement) (foreach_statement)
  (while_statement) (do_statement) (switch_statement) (try_statement) (catch_clause) (finally_clause) (using_statement)
  (lock_statement)
] @statement
["else" (catch_clause) (finally_clause)] @arm
(if_statement "else" @transparent . (if_statement))
(switch_section) @case

["&&" "||" "??" "??=" "for" "switch"] @lazy
"?" @shortcut

[
  (using_directive) (namespace_declaration) (file_scoped_namespace_declaration) (class_declaration) (struct_declaration)
  (interface_declaration) (record_declaration) (enum_declaration) (delegate_declaration) (method_declaration)
  (attribute_list)
] @signature

(method_declaration name: (_) @name body: (_) @body) @function
(constructor_declaration name: (_) @name body: (_) @body) @function
(constructor_declaration (constructor_initializer) @body)
(destructor_declaration name: (_) @name body: (_) @body) @function
(local_function_statement name: (_) @name body: (_) @body) @function
(operator_declaration operator: _ @name body: (_) @body) @function
(conversion_operator_declaration type: (_) @name body: (_) @body) @function
(accessor_declaration body: (_) @body) @function
(property_declaration name: (_) @name accessors: (accessor_list (accessor_declaration body: (_)) @function))
(property_declaration name: (_) @name value: (arrow_expression_clause) @body) @function
(indexer_declaration "this" @name value: (arrow_expression_clause) @body) @function
(lambda_expression body: (_) @body) @function
(anonymous_method_expression (block) @body) @function

[(collection_expression) (initializer_expression)] @value
[(string_literal) (verbatim_string_literal) (raw_string_literal) (character_literal) (string_content)] @text

(invocation_expression function: (_) @callee arguments: (_) @messages)
(object_creation_expression type: (_) @_made arguments: (_) @messages (#match? @_made "Exception$"))

[(identifier) (implicit_parameter)] @identifier
(member_access_expression name: [(identifier) @member (generic_name (identifier) @member)])
(member_binding_expression name: (identifier) @member)
(argument name: (_) @label)
(initializer_expression (assignment_expression left: (identifier) @member))
(anonymous_object_creation_expression (identifier) @label)
(implicit_parameter) @local
(parameter name: (_) @local)
(variable_declarator name: (_) @local)
(foreach_statement left: (identifier) @local)
(catch_declaration name: (_) @local)
(declaration_expression name: (_) @local)
(declaration_pattern name: (_) @local)
(local_function_statement name: (_) @item)
(class_declaration name: (_) @item)
(struct_declaration name: (_) @item)
(interface_declaration name: (_) @item)
(record_declaration name: (_) @item)
(enum_declaration name: (_) @item)
(enum_member_declaration name: (_) @field)
(method_declaration name: (_) @property)
(property_declaration name: (_) @property)
(field_declaration (variable_declaration (variable_declarator name: (_) @property)))
(method_declaration (modifier "override") name: (_) @redeclared)
