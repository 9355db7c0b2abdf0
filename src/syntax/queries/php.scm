(comment) @comment
[(php_tag) (php_end_tag) "endif" "endwhile" "endfor" "endforeach" "endswitch"] @punctuation

[(program) (compound_statement) (colon_block) (declaration_list) (enum_declaration_list) (switch_block)] @block
[
  (expression_statement) (return_statement) (echo_statement) (break_statement) (continue_statement) (unset_statement)
  (exit_statement) (if_statement) (else_if_clause) (else_clause) (for_statement) (foreach_statement) (while_statement)
  (do_statement) (switch_statement) (try_statement) (catch_clause) (finally_clause) (text)
] @statement
[(else_if_clause) (else_clause) (catch_clause) (finally_clause)] @arm
(else_clause (if_statement)) @transparent
[(case_statement) (default_statement)] @case

["&&" "||" "??" "??=" "?" "and" "or" "for" "match"] @lazy
"?->" @shortcut

[
  (namespace_definition) (namespace_use_declaration) (use_declaration) (class_declaration) (interface_declaration)
  (trait_declaration) (enum_declaration) (method_declaration) (attribute_list)
] @signature
(expression_statement [(require_expression) (require_once_expression) (include_expression) (include_once_expression)]) @signature

(function_definition name: (_) @name body: (_) @body) @function
(method_declaration name: (_) @name body: (_) @body) @function
(anonymous_function body: (_) @body) @function
(arrow_function body: (_) @body) @function
(assignment_expression left: (variable_name) @name right: [(anonymous_function) (arrow_function)] @function)

(array_creation_expression) @value
[(string_content) (nowdoc_string)] @text
[(heredoc) (heredoc_body) (nowdoc) (nowdoc_body)] @verbatim
; Only escaped quotes are text. Other escapes, such as `\n`, mean something else in single quotes.
((escape_sequence) @text (#any-of? @text "\\\"" "\\'"))
(string "'" @quote)
(encapsed_string "\"" @quote)

(function_call_expression arguments: (_) @messages) @callee
(member_call_expression arguments: (_) @messages) @callee
(scoped_call_expression arguments: (_) @messages) @callee
(object_creation_expression (_) @_made . (arguments) @messages (#match? @_made "(Error|Exception)$"))

[(variable_name) (name)] @identifier
(member_access_expression name: (name) @member)
(member_call_expression name: (name) @member)
(nullsafe_member_access_expression name: (name) @member)
(nullsafe_member_call_expression name: (name) @member)
(scoped_call_expression name: (name) @member)
(scoped_property_access_expression name: (variable_name) @member)
(argument name: (_) @label)
(simple_parameter name: (_) @local)
(variadic_parameter name: (_) @local)
(assignment_expression left: (variable_name) @local)
(list_literal (variable_name) @local)
(catch_clause name: (_) @local)
(foreach_statement "as" [(variable_name) @local (pair (variable_name) @local)])
(function_definition name: (_) @item)
(class_declaration name: (_) @item)
(interface_declaration name: (_) @item)
(method_declaration name: (_) @field)
(property_element name: (_) @field)
