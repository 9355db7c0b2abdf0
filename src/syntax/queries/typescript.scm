[
  (interface_declaration) (type_alias_declaration) (ambient_declaration) (function_signature)
  (abstract_method_signature) (import_statement "type")
  (export_statement declaration: [(interface_declaration) (type_alias_declaration) (ambient_declaration) (function_signature)])
  (public_field_definition ["declare" "abstract"])
] @type
((export_statement) @type (#match? @type "^export\\s+type\\b"))
(class_body [(method_signature) (index_signature)] @type)

[(abstract_class_declaration) (internal_module) (module)] @signature
(export_statement declaration: [(abstract_class_declaration) (internal_module) (module)]) @signature

(public_field_definition name: (_) @name value: [(arrow_function) (function_expression)] @function)

(union_type . "|" @optional)
(parenthesized_type ["(" ")"] @optional)

[
  (type_annotation) (asserts_annotation) (type_predicate_annotation) (type_parameters) (type_arguments) (implements_clause)
] @annotation
(as_expression ["as" "const"] @annotation)
(as_expression (_) (_) @annotation)
(satisfies_expression "satisfies" @annotation (_) @annotation)
(non_null_expression "!" @annotation)
(variable_declarator "!" @annotation)
(optional_parameter "?" @annotation)
; On a constructor's parameter, a modifier makes a field, and is not erased.
(public_field_definition ["?" "!" "readonly" (accessibility_modifier) (override_modifier)] @annotation)
(method_definition [(accessibility_modifier) (override_modifier)] @annotation)

(type_identifier) @identifier
(required_parameter pattern: (identifier) @local)
(optional_parameter pattern: (identifier) @local)
(public_field_definition name: (_) @field)
(interface_body [(property_signature name: (_) @field) (method_signature name: (_) @field)])
(interface_declaration name: (_) @item)
(type_alias_declaration name: (_) @item)
(enum_declaration name: (_) @item)
(abstract_class_declaration name: (_) @item)
