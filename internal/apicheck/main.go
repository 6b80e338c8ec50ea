// Apicheck fails if the module in one directory breaks the exported API of the module
// in another. It is apidiff with two changes: it has an exit status, and it lets a
// type move to another package if an alias stays behind.
//
// It is a module of its own, to keep its dependencies from those who import ours.
package main

import (
	"errors"
	"fmt"
	"go/types"
	"log"
	"os"
	"slices"
	"strings"

	"golang.org/x/exp/apidiff"
	"golang.org/x/tools/go/packages"
)

func main() {
	log.SetFlags(0)
	if len(os.Args) != 3 {
		log.Fatal("usage: apicheck OLD-DIRECTORY NEW-DIRECTORY")
	}
	changes, err := incompatibleChanges(os.Args[1], os.Args[2])
	if err != nil {
		log.Fatal(err)
	}
	if len(changes) > 0 {
		log.Fatalf("these changes would break programs that use the release:\n%s", strings.Join(changes, "\n"))
	}
}

func incompatibleChanges(oldDir, newDir string) (changes []string, _ error) {
	before, oldErr := load(oldDir)
	after, newErr := load(newDir)
	if err := errors.Join(oldErr, newErr); err != nil {
		return nil, err
	}
	undoMoves(before, after)
	for _, change := range apidiff.ModuleChanges(before, after).Changes {
		if !change.Compatible {
			changes = append(changes, change.Message)
		}
	}
	return changes, nil
}

// load returns the packages that another module can import.
func load(dir string) (*apidiff.Module, error) {
	const mode = packages.NeedName | packages.NeedImports | packages.NeedTypes | packages.NeedModule
	all, err := packages.Load(&packages.Config{Dir: dir, Mode: mode}, "./...")
	if err != nil {
		return nil, err
	}
	if packages.PrintErrors(all) > 0 || len(all) == 0 {
		return nil, fmt.Errorf("%s: its packages cannot be loaded", dir)
	}
	module := &apidiff.Module{Path: all[0].Module.Path}
	for _, p := range all {
		if p.Name != "main" && !slices.Contains(strings.Split(p.PkgPath, "/"), "internal") {
			module.Packages = append(module.Packages, p.Types)
		}
	}
	return module, nil
}

// undoMoves gives each type that has moved its old package and name. Otherwise apidiff
// would call every use of it a change, and would not compare its fields and methods.
func undoMoves(before, after *apidiff.Module) {
	for _, pkg := range after.Packages {
		for _, name := range pkg.Scope().Names() {
			alias, ok := pkg.Scope().Lookup(name).Type().(*types.Alias)
			if !ok || !alias.Obj().Exported() || !defines(before, pkg.Path(), name) {
				continue
			}
			if moved, ok := types.Unalias(alias).(*types.Named); ok {
				// Two of the old types must not become one.
				if now := moved.Obj(); now.Pkg() != nil && !defines(before, now.Pkg().Path(), now.Name()) {
					*now = *types.NewTypeName(now.Pos(), pkg, name, now.Type())
				}
			}
		}
	}
}

// defines reports whether a module has a type of this name that is not an alias.
func defines(module *apidiff.Module, path, name string) bool {
	return slices.ContainsFunc(module.Packages, func(pkg *types.Package) bool {
		object, ok := pkg.Scope().Lookup(name).(*types.TypeName)
		return pkg.Path() == path && ok && !object.IsAlias()
	})
}
