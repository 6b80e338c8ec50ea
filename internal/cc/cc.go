// Package cc compiles C into text for the 88100 assembler. modernc.org/cc preprocesses,
// parses and types a source, package lower turns that into the IR of package ir, and
// package codegen writes it out. docs/guides/c.md describes the language.
package cc

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	front "modernc.org/cc/v4"

	"aviion/internal/cc/codegen"
	"aviion/internal/cc/lower"
)

// Options adjust a compilation.
type Options struct {
	// Files holds the included files, by the host's paths. Only those under the source's
	// directory or one of IncludeDirs are read.
	Files       fs.FS
	IncludeDirs []string
	// Prelude is read before the source: the lines for -D, -U and -include.
	Prelude    string
	Optimise   bool
	Debug      bool
	PIC        bool // make position-independent code
	Convention lower.Convention
	// Directory is where the compiler runs, for the debugging information.
	Directory string
	Warn      func(line string) // may be nil
}

// baseExpansion bounds the work of expanding macros, in tokens. A long source is allowed more.
const baseExpansion = 10_000_000

// Compile returns the assembler text for a source. Each line of an error is "file:line:column: cause".
func Compile(name string, source []byte, o Options) (text []byte, err error) {
	err = o.withFrontEnd(name, source, declarations, func(config *front.Config, sources []front.Source) error {
		follow := config.PragmaHandler
		config.PragmaHandler = func(tokens []front.Token) error {
			o.checkDirective(tokens)
			return follow(tokens)
		}
		return front.Preprocess(config, sources, &nestingCheck{name: name})
	})
	if err != nil {
		return nil, err
	}
	var ast *front.AST
	err = o.withFrontEnd(name, source, declarations, func(config *front.Config, sources []front.Source) (err error) {
		ast, err = front.Translate(config, sources)
		return err
	})
	if err != nil {
		return nil, err
	}
	unit, err := lower.Unit(ast, lower.Options{Optimise: o.Optimise, Debug: o.Debug, Convention: o.Convention, Name: name, Directory: o.Directory, Warn: o.Warn})
	if err != nil {
		return nil, err
	}
	unit.PIC = o.PIC
	return codegen.Generate(unit, o.Optimise)
}

// checkDirective obeys #warning, and refuses a directive that C lacks. Preprocess lets
// those pass, because they are comments in assembly language.
func (o Options) checkDirective(pragma []front.Token) {
	var words []string
	for _, token := range pragma {
		words = append(words, strings.Fields(token.SrcStr())...)
	}
	switch at := pragma[0].Position(); {
	case words[0] != directivePragma:
	case words[1] != "warning":
		refuse(at.Filename, at.Line, "#%s is not a directive", words[1])
	case o.Warn != nil:
		o.Warn(fmt.Sprintf("%s:%d:1: warning: %s", at.Filename, at.Line, strings.Join(words[2:], " ")))
	}
}

// Preprocess returns a source with its directives obeyed and its macros expanded.
func Preprocess(name string, source []byte, o Options) ([]byte, error) {
	var out bytes.Buffer
	err := o.withFrontEnd(name, source, "", func(config *front.Config, sources []front.Source) error {
		return front.Preprocess(config, sources, &out)
	})
	return append(bytes.TrimLeft(out.Bytes(), " \n"), '\n'), err
}

func (o Options) withFrontEnd(name string, source []byte, builtIn string, run func(*front.Config, []front.Source) error) (err error) {
	defer func() {
		switch r := recover().(type) {
		case nil:
		case refusal:
			err = r.error
		default:
			err = fmt.Errorf("%s:1:1: the parser cannot read this source (%.100v)", name, r)
		}
	}()
	files := &includes{files: o.Files, source: name, roots: append([]string{filepath.Dir(name)}, o.IncludeDirs...), once: map[string]bool{}}
	config := &front.Config{
		ABI: abi(), ABILayout: true, UnsignedEnums: true, IgnoreNegativeShiftAmounts: true,
		FS: files, FSOnly: true, PragmaHandler: files.pragma, ExpansionLimit: baseExpansion + 20*len(source), HasBuiltin: func(string) bool { return false },
		// The front end joins even an absolute name to each of these. The empty one is the including file's directory.
		IncludePaths: slices.Concat([]string{""}, o.IncludeDirs, []string{"/"}), SysIncludePaths: o.IncludeDirs,
	}
	err = tidyError(name, run(config, []front.Source{
		{Name: "<predefined>", Value: macros + builtIn}, {Name: "<command line>", Value: o.Prelude + "\n"}, {Name: name, Value: bracketed(name, source)},
	}))
	if err != nil && files.outside != "" {
		return fmt.Errorf("%w\n%s:1:1: this file is outside the source's directory and the include paths; add -I%s", err, files.outside, filepath.Dir(files.outside))
	}
	return err
}

func abi() *front.ABI {
	types := map[front.Kind]front.AbiType{front.Void: {Size: 1, Align: 1, FieldAlign: 1}}
	for size, kinds := range map[int][]front.Kind{
		1: {front.Bool, front.Char, front.SChar, front.UChar},
		2: {front.Short, front.UShort},
		4: {front.Int, front.UInt, front.Long, front.ULong, front.Ptr, front.Function, front.Float},
		8: {front.LongLong, front.ULongLong, front.Double, front.LongDouble, front.ComplexFloat},
		// Complex types need sizes only to reach package lower, which refuses them by name.
		16: {front.ComplexDouble, front.ComplexLongDouble, front.ComplexInt, front.ComplexUInt, front.ComplexLong, front.ComplexLongLong, front.ComplexChar, front.ComplexShort, front.ComplexUShort},
	} {
		for _, kind := range kinds {
			types[kind] = front.AbiType{Size: int64(size), Align: size, FieldAlign: size}
		}
	}
	return &front.ABI{ByteOrder: binary.BigEndian, SignedChar: true, Types: types}
}
