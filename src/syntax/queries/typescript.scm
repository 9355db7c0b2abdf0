[
  (interface_declaration) (type_alias_declaration) (ambient_declaration) (function_signature)
  (abstract_method_signature) (import_statement "type")
  (export_statement declaration: [(interface_declaration) (type_alias_declaration) (ambient_declaration) (function_signature)])
  (public_field_definition ["declare" "abstract"])
] @type
((export_statement) @type (#match? @type "^export\\s+type\\b"))
(class_body [(method_signature) (index_signature)] @type)

[(abstract_class_declaration) (internal_module) (module)] @signature

(public_field_definition name: (_) @name value: [(arrow_function) (function_expression)] @function)

(union_type . "|" @optional)
(parenthesized_type ["(" ")"] @optional)
