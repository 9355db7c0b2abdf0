(field_definition property: (_) @name value: [(arrow_function) (function_expression)] @function)
(formal_parameters (identifier) @local)
(field_definition property: (_) @field)
