(comment) @comment

[(source_file) (block) (statement_list)] @block
[(if_statement) (expression_case) (type_case) (communication_case) (default_case) "else"] @statement
(labeled_statement label: (_) (_) @statement)
"else" @arm
(if_statement "else" @transparent . (if_statement))
(labeled_statement) @transparent
(if_statement condition: (false) consequence: (_) @disabled)
(expression_switch_statement ["{" "}"] @punctuation)
(type_switch_statement ["{" "}"] @punctuation)
(select_statement ["{" "}"] @punctuation)

[(expression_case) (type_case) (communication_case) (default_case)] @alternative
["&&" "||" "for"] @lazy

[(package_clause) (import_declaration) (type_declaration)] @signature

(function_declaration name: (_) @name body: (_) @body) @function
(method_declaration name: (_) @name body: (_) @body) @function
(func_literal body: (_) @body) @function
(short_var_declaration left: (expression_list . (identifier) @name .) right: (expression_list . (func_literal) @function .))
(var_spec name: (_) @name value: (expression_list . (func_literal) @function .))

(literal_value) @value
[(interpreted_string_literal) (raw_string_literal) (rune_literal)] @text

(call_expression function: (_) @callee arguments: (_) @messages)
(call_expression function: (_) @_called arguments: (_) @messages
  (#match? @_called "^(panic|fmt\\.Errorf|errors\\.(New|Errorf|Wrapf?))$"))

[(identifier) (type_identifier) (field_identifier)] @identifier
(field_identifier) @member
(qualified_type name: (_) @member)
(keyed_element . (literal_element (identifier) @member))
(parameter_declaration name: (_) @local)
(variadic_parameter_declaration name: (_) @local)
(var_spec name: (identifier) @local)
(const_spec name: (identifier) @local)
(short_var_declaration left: (expression_list (identifier) @local))
(range_clause left: (expression_list (identifier) @local) ":=")
(type_switch_statement alias: (expression_list (identifier) @local))
(function_declaration name: (_) @item)
(type_spec name: (_) @item)
(method_declaration name: (_) @field)
(field_declaration name: (_) @field)
