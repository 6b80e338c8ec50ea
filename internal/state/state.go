// Package state saves a graph of Go values and restores it. It works by
// reflection, so a new field is saved without anyone having to remember it.
// docs/architecture.md gives the rules that saved types follow.
//
// No Go identifier reaches an image. A field is stored under the name in its tag,
// `state:"name"`, a type in an interface under the name in its Type, and a constant
// under the name in its Enum. Only types from outside this module, such as a user's
// driver, may fall back on their Go names. A field that the image lacks keeps the
// value it was built with.
package state

import (
	"fmt"
	"reflect"
	"strings"
	"time"
)

// Root is a part that exists before a restore, and is filled in place.
type Root struct {
	Name string
	Part any // a pointer
}

// typeLister is a root whose interfaces hold concrete types that a restore must
// be able to make. StateTypes returns a Type, or a bare value, for each.
type typeLister interface{ StateTypes() []any }

// Type gives the stored name of a concrete type that an interface may hold.
type Type struct {
	Name  string
	Value any // any value of the type
}

// restorer is a root with caches to rebuild.
type restorer interface{ Restored() }

// Each value in an image's tree starts with a tag.
const (
	tagNil       byte = iota
	tagUint           // a bool, or the bits of a float, too
	tagInt            // zigzag
	tagBytes          // length, bytes; a string too
	tagPages          // length; the bytes are the image's next pages
	tagList           // length, values
	tagMap            // length, keys and values in order of the keys
	tagStruct         // shape, values. A new shape is followed by its field names
	tagPointer        // object. Roots come first; the values follow in this order
	tagInterface      // type name, value
)

// field is a struct field that is saved.
type field struct {
	name  string
	index int
	enum  *Enum // nil unless its values are stored by name
}

// rootOption ends the tag of a root's field that points to another fixed part.
const rootOption = ",root"

// withParts adds to some roots the parts that their fields name, as "root.field".
func withParts(roots []Root) (all []Root) {
	for _, root := range roots {
		all = append(all, root)
		v := reflect.ValueOf(root.Part).Elem()
		if v.Kind() != reflect.Struct {
			continue
		}
		for f, value := range v.Fields() {
			if name, ok := strings.CutSuffix(f.Tag.Get("state"), rootOption); ok {
				all = append(all, Root{root.Name + "." + name, open(value).Interface()})
			}
		}
	}
	return all
}

func savedFields(t reflect.Type) (fields []field) {
	for i := range t.NumField() {
		f := t.Field(i)
		name, tagged := f.Tag.Lookup("state")
		if !tagged {
			name = f.Name
		}
		if name != "-" && name != "_" && !strings.HasSuffix(name, rootOption) {
			fields = append(fields, field{name, i, enumOf(f.Type)})
		}
	}
	return fields
}

func goName(t reflect.Type) string {
	if t.Kind() == reflect.Pointer {
		return "*" + goName(t.Elem())
	}
	if t.PkgPath() == "" {
		return t.String()
	}
	return t.PkgPath() + "." + t.Name()
}

// concreteTypes returns what interfaces may hold, by stored name.
func concreteTypes(roots []Root) map[string]reflect.Type {
	types := map[string]reflect.Type{}
	for _, root := range roots {
		values := []any{root.Part}
		if lister, ok := root.Part.(typeLister); ok {
			values = append(values, lister.StateTypes()...)
		}
		for _, value := range values {
			t, named := value.(Type)
			if !named {
				t = Type{goName(reflect.TypeOf(value)), value}
			}
			types[t.Name] = reflect.TypeOf(t.Value)
		}
	}
	return types
}

func isTime(t reflect.Type) bool { return t == reflect.TypeFor[time.Time]() }

// open allows access to an addressable reflect.Value that came from an
// unexported field.
func open(v reflect.Value) reflect.Value {
	if v.CanSet() {
		return v
	}
	return reflect.NewAt(v.Type(), v.Addr().UnsafePointer()).Elem()
}

// failure unwinds a walk, which is too deeply recursive to return errors.
type failure struct{ error }

func fail(format string, args ...any) { panic(failure{fmt.Errorf(format, args...)}) }

func catch(err *error) {
	switch r := recover().(type) {
	case nil:
	case failure:
		*err = r.error
	default:
		panic(r)
	}
}
