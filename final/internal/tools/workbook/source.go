package workbook

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/scanner"
	"go/token"
	"path"
	"slices"
	"strings"
)

// source is a parsed Go file. It is edited as text, at the offsets that the
// parser found, so that every comment stays where its author put it.
type source struct {
	name  string
	text  string
	tree  *ast.File
	decls []decl
}

// decl is a top-level declaration other than an import.
type decl struct {
	name                   string   // a group goes by its first name
	members                []string // all the names in a group
	start, code, body, end int      // offsets of the doc comment, keyword, a function's brace, and end
	node                   ast.Decl
}

func parseSource(name, text string) (*source, error) {
	return parseSourceIn(token.NewFileSet(), name, text)
}

func parseSourceIn(fset *token.FileSet, name, text string) (*source, error) {
	tree, err := parser.ParseFile(fset, name, text, parser.ParseComments)
	if err != nil {
		return nil, err
	}
	s := &source{name: name, text: text, tree: tree}
	for _, node := range tree.Decls {
		d := decl{node: node, code: s.offset(node.Pos()), end: s.offset(node.End())}
		var doc *ast.CommentGroup
		switch node := node.(type) {
		case *ast.FuncDecl:
			d.name = functionName(node)
			doc = node.Doc
			if node.Body != nil {
				d.body = s.offset(node.Body.Lbrace)
			}
		case *ast.GenDecl:
			if node.Tok == token.IMPORT || len(node.Specs) == 0 {
				continue
			}
			d.members = specNames(node.Specs)
			d.name = d.members[0]
			doc = node.Doc
		}
		d.start = d.code
		if doc != nil {
			d.start = s.offset(doc.Pos())
		}
		if d.name == "_" || d.name == "init" { // there may be many of these
			d.name = text[d.code:d.end]
		}
		s.decls = append(s.decls, d)
	}
	return s, nil
}

func (s *source) offset(pos token.Pos) int { return int(pos - s.tree.FileStart) }

func (s *source) lineOf(offset int) int { return 1 + strings.Count(s.text[:offset], "\n") }

// lineEnd returns the offset at which the next line starts, or after a comment that runs on into later lines.
func (s *source) lineEnd(offset int) int {
	rest, _, _ := strings.Cut(s.text[offset:], "\n")
	end := min(offset+len(rest)+1, len(s.text))
	for _, comment := range s.tree.Comments {
		if s.offset(comment.Pos()) < end && end < s.offset(comment.End()) {
			return s.lineEnd(s.offset(comment.End()))
		}
	}
	return end
}

// headerEnd is the offset after the package clause and the imports.
func (s *source) headerEnd() int {
	if len(s.decls) == 0 {
		return len(s.text)
	}
	return min(s.lineEnd(s.importsEnd()), s.decls[0].start)
}

// pkg names the file's package as a qualified name does.
func (s *source) pkg() string {
	if strings.HasSuffix(s.tree.Name.Name, "_test") {
		return path.Dir(s.name) + "_test"
	}
	return path.Dir(s.name)
}

// DeclaredNames returns the names by which a task or an excerpt asks for a declaration, such as Parser.Next.
func DeclaredNames(decl ast.Decl) []string {
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		return []string{functionName(decl)}
	case *ast.GenDecl:
		return specNames(decl.Specs)
	}
	return nil
}

func functionName(fn *ast.FuncDecl) string {
	receiver := ""
	if fn.Recv != nil && len(fn.Recv.List) > 0 {
		ast.Inspect(fn.Recv.List[0].Type, func(node ast.Node) bool {
			if name, ok := node.(*ast.Ident); ok && receiver == "" {
				receiver = name.Name + "."
			}
			return true
		})
	}
	return receiver + fn.Name.Name
}

func specNames(specs []ast.Spec) []string {
	var names []string
	for _, spec := range specs {
		switch spec := spec.(type) {
		case *ast.TypeSpec:
			names = append(names, spec.Name.Name)
		case *ast.ValueSpec:
			for _, name := range spec.Names {
				names = append(names, name.Name)
			}
		}
	}
	return names
}

// snippet is a declaration on its way from one file to another.
type snippet struct {
	decl
	from *source
}

func (s snippet) whole() string { return s.from.text[s.start:s.end] }

func (s snippet) symbol() Symbol { return Symbol{s.from.name, s.name} }

func (s snippet) comment() string { return s.from.text[s.start:s.code] }

func (s snippet) codeText() string { return s.from.text[s.code:s.end] }

func (s snippet) lines() int { return 1 + strings.Count(s.codeText(), "\n") }

func (s snippet) isFunction() bool { return s.body > 0 }

func (s snippet) bodyText() string { return s.from.text[s.body:s.end] }

// tokens is the code without its comments and layout. For a snippet that was not found it is empty.
func (s snippet) tokens() string {
	if s.from == nil {
		return ""
	}
	var lexer scanner.Scanner
	code := []byte(s.from.text[s.code:s.end])
	lexer.Init(token.NewFileSet().AddFile("", -1, len(code)), code, nil, 0)
	var all strings.Builder
	for {
		_, kind, literal := lexer.Scan()
		if kind == token.EOF {
			return all.String()
		}
		if kind != token.SEMICOLON {
			all.WriteString(kind.String() + literal + " ")
		}
	}
}

// isLongEnoughToDiffer reports whether a function's body has so many tokens that two people would seldom write it alike.
func (s snippet) isLongEnoughToDiffer() bool {
	const fewestTokens = 40
	body := s
	body.code = s.body
	return strings.Count(body.tokens(), " ") >= fewestTokens
}

func (s *source) find(name string) (snippet, bool) {
	i := slices.IndexFunc(s.decls, func(d decl) bool { return d.name == name || slices.Contains(d.members, name) })
	if i < 0 {
		return snippet{}, false
	}
	return snippet{s.decls[i], s}, true
}

// findIn looks only in the symbol's own file.
func (f files) findIn(symbol Symbol) (found snippet, ok bool, err error) {
	text, exists := f[symbol.File]
	if !exists {
		return snippet{}, false, nil
	}
	s, err := parseSource(symbol.File, text)
	if err != nil {
		return snippet{}, false, err
	}
	found, ok = s.find(symbol.Name)
	return found, ok, nil
}

// find looks in the rest of the package too: a student may have moved it.
func (f files) find(symbol Symbol) (found snippet, ok bool, err error) {
	if found, ok, err = f.findIn(symbol); ok || err != nil {
		return found, ok, err
	}
	for _, name := range f.names() {
		isInPackage := isCode(name) && path.Dir(name) == path.Dir(symbol.File)
		if !isInPackage || !strings.Contains(f[name], symbol.qualified().identifier()) {
			continue
		}
		if found, ok, err = f.findIn(Symbol{name, symbol.Name}); ok || err != nil {
			return found, ok, err
		}
	}
	return snippet{}, false, nil
}

// sameDeclaration reports whether two modules declare a symbol alike, or both do not.
func sameDeclaration(a, b files, symbol Symbol) bool {
	if text, exists := a[symbol.File]; exists && text == b[symbol.File] {
		return true
	}
	inA, _, _ := a.find(symbol)
	inB, _, _ := b.find(symbol)
	return inA.tokens() == inB.tokens()
}

// has reports whether the module declares something just as this snippet does.
func (f files) has(s snippet) bool {
	own, found, _ := f.find(s.symbol())
	return found && own.tokens() == s.tokens()
}

// replace puts a declaration in place of the one of its name, wherever in the package that is.
func (f files) replace(wanted snippet) error {
	symbol := wanted.symbol()
	current, found, err := f.find(symbol)
	if err != nil || (found && current.whole() == wanted.whole()) {
		return err
	}
	if found {
		symbol.File = current.from.name
	}
	return f.put(symbol, wanted.whole(), wanted.from)
}

// remove takes a declaration out of its package, if it is there.
func (f files) remove(symbol Symbol) error {
	current, found, err := f.find(symbol)
	if !found {
		return err
	}
	return f.put(current.symbol(), "", current.from)
}

// declaration is find for what a task names, which must be there.
func (f files) declaration(symbol Symbol) (snippet, error) {
	found, ok, err := f.find(symbol)
	if err == nil && !ok {
		err = fmt.Errorf("there is no %s; a method is written Type.Method", symbol)
	}
	return found, err
}

// put makes a file declare a symbol as text, or with "" not at all. The imports
// follow: those that the text needs are taken from the file that it comes from.
func (f files) put(symbol Symbol, text string, from *source, moreImports ...importLine) error {
	current, exists := f[symbol.File]
	if !exists {
		current = from.text[:from.offset(from.tree.Name.End())] + "\n"
	}
	s, err := parseSource(symbol.File, current)
	if err != nil {
		return err
	}
	if old, ok := s.find(symbol.Name); ok {
		current = current[:old.start] + text + current[old.end:]
	} else {
		current += "\n" + text + "\n"
	}
	if s, err = parseSource(symbol.File, current); err != nil {
		return err
	}
	f[symbol.File], err = s.withImports(slices.Concat(from.imports(), moreImports))
	return err
}
