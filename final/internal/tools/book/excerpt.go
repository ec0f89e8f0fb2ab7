package book

import (
	"fmt"
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"slices"
	"strings"

	"miniredis/final/internal/tools/workbook"
)

// excerpt fills an excerpt or a signature marker.
func (b *Book) excerpt(block block) (string, error) {
	words := strings.Fields(block.args)
	if len(words) < 2 {
		return "", fmt.Errorf("want <!-- %s FILE SYMBOL... -->", block.kind)
	}
	name := words[0]
	source, err := fs.ReadFile(b.files(), name)
	if err != nil {
		return "", err
	}
	file, err := parser.ParseFile(token.NewFileSet(), name, source, parser.ParseComments|parser.SkipObjectResolution)
	if err != nil {
		return "", err
	}
	text := func(from, to token.Pos) string {
		return strings.TrimSpace(string(source[from-file.FileStart : to-file.FileStart]))
	}

	isSignature := block.kind == "signature"
	var pieces []string
	for _, symbol := range words[1:] {
		i := slices.IndexFunc(file.Decls, func(decl ast.Decl) bool { return slices.Contains(workbook.DeclaredNames(decl), symbol) })
		if i < 0 {
			return "", fmt.Errorf("%s does not declare %s", name, symbol)
		}
		from, to := extent(file.Decls[i], isSignature)
		piece := text(from, to)

		if fields := fieldsOf(file.Decls[i]); fields != nil && isSignature {
			isStudents, err := b.isStudents(name, symbol)
			if err != nil {
				return "", err
			}
			if isStudents {
				piece = text(from, fields.Opening) + "{ /* your fields */ }"
			}
		}
		// Two names may be of one group.
		if !slices.Contains(pieces, piece) {
			pieces = append(pieces, piece)
		}
	}
	return strings.Join(pieces, "\n\n"), nil
}

// fieldsOf returns nil unless a declaration is that of one struct type.
func fieldsOf(decl ast.Decl) *ast.FieldList {
	group, ok := decl.(*ast.GenDecl)
	if !ok || group.Tok != token.TYPE || group.Lparen.IsValid() {
		return nil
	}
	structure, ok := group.Specs[0].(*ast.TypeSpec).Type.(*ast.StructType)
	if !ok {
		return nil
	}
	return structure.Fields
}

// extent returns where a declaration starts and ends, with its comments.
func extent(decl ast.Decl, withoutBody bool) (from, to token.Pos) {
	from = decl.Pos()
	to = decl.End()
	var doc *ast.CommentGroup
	switch decl := decl.(type) {
	case *ast.FuncDecl:
		doc = decl.Doc
		if withoutBody {
			to = decl.Type.End()
		}
	case *ast.GenDecl:
		doc = decl.Doc
		for node := range ast.Preorder(decl) {
			to = max(to, node.End()) // a remark at the end of the last line
		}
	}
	if doc != nil {
		from = doc.Pos()
	}
	return from, to
}
