package state

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
)

// Schema lists, a line each, every field and interface type that an image of
// the roots can hold. Stored images stay readable as long as no line is lost.
func Schema(roots []Root) []string {
	lines, seen := map[string]bool{}, map[reflect.Type]bool{}
	var describe func(t reflect.Type) string
	describe = func(t reflect.Type) string {
		switch t.Kind() {
		case reflect.Pointer:
			return "*" + describe(t.Elem())
		case reflect.Slice:
			return "[]" + describe(t.Elem())
		case reflect.Array:
			return fmt.Sprintf("[%d]%s", t.Len(), describe(t.Elem()))
		case reflect.Map:
			return fmt.Sprintf("map[%s]%s", describe(t.Key()), describe(t.Elem()))
		case reflect.Struct:
			if !seen[t] && !isTime(t) {
				seen[t] = true
				for _, f := range savedFields(t) {
					lines[fmt.Sprintf("%v.%s %s", t, f.name, describe(t.Field(f.index).Type))] = true
				}
			}
			return t.String()
		default:
			return t.Kind().String()
		}
	}
	for _, root := range roots {
		lines[fmt.Sprintf("root %s %s", root.Name, describe(reflect.TypeOf(root.Part)))] = true
	}
	for name, t := range concreteTypes(roots) {
		lines[fmt.Sprintf("type %s %s", name, describe(t))] = true
	}
	return slices.Sorted(maps.Keys(lines))
}
