[(line_comment) (block_comment) (shebang)] @comment

[(source_file) (block) (declaration_list) (match_block)] @block
(else_clause) @statement @arm
(else_clause (if_expression) @statement) @transparent

(match_arm) @alternative
; A macro may or may not evaluate its arguments, so what follows `!` can be skipped.
["&&" "||" "!"] @lazy
"?" @shortcut
((macro_invocation macro: (_) @_called) @untestable (#match? @_called "(^|::)unreachable$"))
((call_expression function: (_) @_called) @untestable (#match? @_called "(^|::)unreachable_unchecked$"))

[
  (use_declaration) (extern_crate_declaration) (mod_item) (foreign_mod_item) (impl_item) (trait_item) (struct_item)
  (enum_item) (union_item) (type_item) (function_signature_item) (inner_attribute_item)
] @signature
[(const_item) (static_item)] @inert

; A macro may hold whole functions, which the grammar does not parse.
(macro_definition) @signature @template
((macro_definition) @unparsed (#match? @unparsed "\\bfn\\s+[\\w$]"))
((macro_invocation) @unparsed (#match? @unparsed "^[\\w:]+!\\s*\\{(?s:.*)\\bfn\\s+\\w"))

(function_item name: (_) @name body: (_) @body) @function
(closure_expression body: (_) @body) @function
(let_declaration pattern: (identifier) @name value: (closure_expression) @function)

(attribute_item) @attribute
((attribute_item (attribute) @_it) @attribute.condition (#match? @_it "^cfg\\s*\\("))
((attribute_item (attribute) @_it) @attribute.disabling (#match? @_it "^cfg\\s*\\(\\s*(false|FALSE|any\\(\\))\\s*\\)"))
(if_expression condition: (boolean_literal "false") consequence: (_) @disabled)
((attribute_item (attribute) @_it) @attribute.test
  (#match? @_it "^(\\w+::)*(test|rstest|test_case|wasm_bindgen_test|quickcheck|proptest|bench)\\s*($|\\()"))
; Matches `cfg(test)`, and `cfg(all(...))` with `test` as one of the arguments.
((attribute_item (attribute) @_it) @attribute.test
  (#match? @_it "^cfg\\s*\\(\\s*(all\\s*\\(\\s*(([^(),]|\\(([^()]|\\([^()]*\\))*\\))+,\\s*)*)?test\\s*[,)]"))
((source_file (inner_attribute_item (attribute) @_it)) @test (#match? @_it "^cfg\\s*\\(\\s*test\\s*\\)"))
((declaration_list (inner_attribute_item (attribute) @_it)) @test (#match? @_it "^cfg\\s*\\(\\s*test\\s*\\)"))

((source_file (inner_attribute_item (attribute) @_it)) @conditional (#match? @_it "^cfg\\s*\\("))
(mod_item name: (_) @module)
((attribute . (identifier) @_it value: (string_literal) @module) (#eq? @_it "path"))
((attribute . (identifier) @_it (token_tree (identifier) @_key . (string_literal) @module @conditional))
  (#eq? @_it "cfg_attr") (#eq? @_key "path"))
; Whether a module within a macro such as `cfg_if!` is declared depends on that macro.
(token_tree "mod" . (identifier) @module @conditional)

[(field_initializer_list) (tuple_expression)] @table
((macro_invocation macro: (_) @_called (token_tree) @table) (#match? @_called "(^|::)(vec|json|phf_\\w+)$"))
[(array_expression) (unit_expression)] @value
[(string_literal) (raw_string_literal) (char_literal)] @text
[(tuple_expression) (tuple_pattern) (tuple_type)] @tuple

; rustfmt puts braces around a body that it wraps.
(match_arm value: (_) @statement)
(match_arm value: (block ["{" "}"] @optional))
(closure_expression body: (block ["{" "}"] @optional))

(macro_invocation macro: (_) @_called (token_tree) @messages
  (#match? @_called "(^|::)(trace|debug|info|warn|error|panic|unreachable|unimplemented|todo|bail|anyhow|eprintln)$"))
(call_expression function: (field_expression field: (_) @_called) arguments: (_) @messages (#eq? @_called "expect"))

[(identifier) (type_identifier) (field_identifier)] @identifier
(field_identifier) @member
(scoped_identifier name: (_) @member)
(scoped_type_identifier name: (_) @member)
(token_tree ["." "::"] . (identifier) @member)
(field_initializer field: (_) @label)
(field_pattern name: (field_identifier) @label)
(shorthand_field_initializer (identifier) @shorthand)
(shorthand_field_identifier) @identifier @shorthand @local
(parameter pattern: (identifier) @local)
(closure_parameters (identifier) @local)
(let_declaration pattern: (identifier) @local)
(for_expression pattern: (identifier) @local)
; In a pattern, a name with a capital is a constant or a variant.
([
  (tuple_pattern (identifier) @local) (tuple_struct_pattern type: (_) (identifier) @local) (mut_pattern (identifier) @local)
  (reference_pattern (identifier) @local) (ref_pattern (identifier) @local) (field_pattern pattern: (identifier) @local)
] (#match? @local "^[a-z_]"))
(function_item name: (_) @item)
(struct_item name: (_) @item)
(enum_item name: (_) @item)
(trait_item name: (_) @item)
(type_item name: (_) @item)
(const_item name: (_) @item)
(static_item name: (_) @item)
(enum_variant name: (_) @property)
(field_declaration name: (_) @field)
(impl_item !trait body: (declaration_list (function_item name: (_) @field)))
(trait_item body: (declaration_list [(function_item name: (_) @field) (function_signature_item name: (_) @field)]))
(impl_item trait: (_) body: (declaration_list (function_item name: (_) @redeclared @member)))
