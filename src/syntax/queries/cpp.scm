[(for_range_loop) (try_statement) (catch_clause) (throw_statement) (co_return_statement) (co_yield_statement)] @statement

[(namespace_definition) (template_declaration) (using_declaration) (alias_declaration) (access_specifier)] @signature
[(class_specifier body: (_)) (struct_specifier body: (_))] @signature
(catch_clause) @arm
(try_statement) @inert

; A constructor's initializers run as its body does.
(function_definition (field_initializer_list) @body)
(function_definition (try_statement) @body) @function
(function_definition declarator: (reference_declarator (function_declarator declarator: (_) @name))) @function
(function_definition declarator: (operator_cast) @name) @function
(lambda_expression body: (_) @body) @function
(init_declarator declarator: (identifier) @name value: (lambda_expression) @function)

(raw_string_literal) @text

(throw_statement (call_expression arguments: (_) @messages))

(namespace_identifier) @identifier
(qualified_identifier name: [(identifier) (type_identifier)] @member)
(field_initializer . (field_identifier) @member)
(reference_declarator [(identifier) @local (field_identifier) @property])
(optional_parameter_declaration declarator: (identifier) @local)
(for_range_loop declarator: (identifier) @local)
(structured_binding_declarator (identifier) @local)
(field_declaration declarator: (function_declarator declarator: (field_identifier) @property))
(class_specifier name: (type_identifier) @item body: (_))
(alias_declaration name: (_) @item)
