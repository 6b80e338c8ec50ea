package state

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// Schema describes all that an image of some roots can hold.
type Schema struct {
	// Lines name every field, constant and interface type by stored names alone: a
	// struct is called by the shortest path to it. Stored images stay readable as
	// long as no line is lost.
	Lines []string
	// GoNamed lists the fields and types that are stored under their Go names.
	GoNamed []string
	// Numeric lists the named integer types that are stored as plain numbers.
	Numeric []reflect.Type
}

// Describe returns the schema of the roots.
func Describe(roots []Root) Schema {
	roots = withParts(roots)
	d := describer{paths: map[reflect.Type]string{}}
	isRoot := map[reflect.Type]bool{}
	for _, root := range roots {
		isRoot[reflect.TypeOf(root.Part)] = true
		d.line("root "+root.Name, root.Name, reflect.TypeOf(root.Part))
	}
	types := concreteTypes(roots)
	for _, name := range slices.Sorted(maps.Keys(types)) {
		if t := types[name]; name != goName(t) {
			d.line("type "+name, name, t)
		} else if !isRoot[t] {
			d.GoNamed = append(d.GoNamed, name)
		}
	}
	for i := 0; i < len(d.queue); i++ {
		d.structure(d.queue[i])
	}
	slices.Sort(d.Lines)
	return d.Schema
}

type describer struct {
	Schema
	paths map[reflect.Type]string
	queue []reflect.Type
}

func (d *describer) line(label, path string, t reflect.Type) {
	d.Lines = append(d.Lines, label+" "+d.describe(path, t))
}

func (d *describer) structure(t reflect.Type) {
	// In order of name, so that moving a field renames no struct.
	for _, f := range slices.SortedFunc(slices.Values(savedFields(t)), func(a, b field) int { return cmp.Compare(a.name, b.name) }) {
		path, declared := d.paths[t]+"."+f.name, t.Field(f.index)
		if declared.Tag.Get("state") == "" {
			d.GoNamed = append(d.GoNamed, fmt.Sprintf("%v.%s", t, declared.Name))
		}
		if f.enum == nil {
			d.line(path, path, declared.Type)
			continue
		}
		for _, name := range f.enum.names {
			d.Lines = append(d.Lines, fmt.Sprintf("%s %q", path, name))
		}
	}
}

func (d *describer) describe(path string, t reflect.Type) string {
	switch t.Kind() {
	case reflect.Pointer:
		return "*" + d.describe(path, t.Elem())
	case reflect.Slice:
		return "[]" + d.describe(path, t.Elem())
	case reflect.Array:
		return fmt.Sprintf("[%d]%s", t.Len(), d.describe(path, t.Elem()))
	case reflect.Map:
		return fmt.Sprintf("map[%s]%s", d.describe(path+".key", t.Key()), d.describe(path, t.Elem()))
	case reflect.Struct:
		if isTime(t) {
			return "time"
		}
		if d.paths[t] == "" {
			d.paths[t], d.queue = path, append(d.queue, t)
		}
		return "{" + d.paths[t] + "}"
	}
	if zero := reflect.Zero(t); t.PkgPath() != "" && (zero.CanUint() || zero.CanInt()) {
		d.Numeric = append(d.Numeric, t)
	}
	return t.Kind().String()
}
