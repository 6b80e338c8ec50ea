package state

import (
	"math"
	"reflect"
	"slices"
)

// Restore fills the roots from an image, and then calls their Restored methods
// in order. After an error the roots are unusable.
func Restore(im *Image, roots []Root) (err error) {
	defer catch(&err)
	roots = withParts(roots)
	r := restoring{reader: newReader(im), types: concreteTypes(roots), layouts: map[layout][]field{}}
	r.roots = r.length(r.number())
	for range r.roots {
		name := r.text()
		i := slices.IndexFunc(roots, func(root Root) bool { return root.Name == name })
		if i < 0 {
			fail("the saved state has a part %q that this machine lacks", name)
		}
		r.objects = append(r.objects, reflect.ValueOf(roots[i].Part))
	}
	for ; r.current < len(r.objects); r.current++ {
		r.value(r.objects[r.current].Elem(), 0)
	}
	r.finish()

	for _, root := range roots {
		if part, ok := root.Part.(restorer); ok {
			part.Restored()
		}
	}
	return nil
}

type restoring struct {
	reader
	types   map[string]reflect.Type
	objects []reflect.Value // pointers
	roots   int             // how many of the objects are roots
	current int
	layouts map[layout][]field // in the order of the shape
}

type layout struct {
	shape int
	of    reflect.Type
}

func (r *restoring) value(v reflect.Value, depth int) {
	check(depth < maxDepth)
	switch kind := v.Kind(); {
	case v.CanUint():
		v.SetUint(r.tagged(tagUint))
	case v.CanInt():
		v.SetInt(r.signed())
	case v.CanFloat():
		v.SetFloat(math.Float64frombits(r.tagged(tagUint)))
	case kind == reflect.Bool:
		v.SetBool(r.tagged(tagUint) != 0)
	case kind == reflect.String:
		v.SetString(r.text())
	case kind == reflect.Struct:
		r.structure(v, depth)
	case kind != reflect.Array && r.next(tagNil):
		r.take(1)
		v.SetZero()
	case kind == reflect.Array || kind == reflect.Slice:
		r.list(v, depth)
	case kind == reflect.Map:
		r.mapValue(v, depth)
	case kind == reflect.Pointer:
		r.pointer(v)
	default:
		r.boxed(v, depth)
	}
}

func (r *restoring) structure(v reflect.Value, depth int) {
	if isTime(v.Type()) {
		v.Set(reflect.ValueOf(r.time()))
		return
	}
	for _, f := range r.fields(layout{r.shape(), v.Type()}) {
		to := open(v.Field(f.index))
		if f.enum == nil {
			r.value(to, depth+1)
			continue
		}
		name := r.text()
		n, ok := f.enum.parse(name)
		if !ok {
			fail("the saved state has a value %.40q that %v lacks", name, to.Type())
		}
		to.SetUint(n)
	}
}

func (r *restoring) fields(l layout) []field {
	ordered, known := r.layouts[l]
	if known {
		return ordered
	}
	fields := savedFields(l.of)
	for _, name := range r.shapes[l.shape] {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 {
			fail("the saved state has a field %.40q that %v lacks", name, l.of)
		}
		ordered = append(ordered, fields[i])
	}
	r.layouts[l] = ordered
	return ordered
}

func (r *restoring) list(v reflect.Value, depth int) {
	if v.Type().Elem().Kind() == reflect.Uint8 {
		// A root's byte slices, above all RAM, are filled in place, because other
		// parts hold pointers into them.
		r.resize(v, r.byteCount(), r.current < r.roots)
		r.bytes(v.Bytes())
		return
	}
	r.resize(v, r.length(r.tagged(tagList)), false)
	for i := range v.Len() {
		r.value(v.Index(i), depth+1)
	}
}

func (r *restoring) resize(v reflect.Value, n int, reuse bool) {
	if v.Kind() == reflect.Array {
		check(v.Len() == n)
	} else if !reuse || v.Len() != n || n == 0 {
		r.allocate(n, v.Type().Elem().Size())
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
}

func (r *restoring) mapValue(v reflect.Value, depth int) {
	n := r.length(r.tagged(tagMap))
	r.allocate(n, v.Type().Key().Size()+v.Type().Elem().Size())
	v.Set(reflect.MakeMap(v.Type()))
	for range n {
		key, element := reflect.New(v.Type().Key()).Elem(), reflect.New(v.Type().Elem()).Elem()
		r.value(key, depth+1)
		r.value(element, depth+1)
		v.SetMapIndex(key, element)
	}
}

func (r *restoring) pointer(v reflect.Value) {
	id := r.tagged(tagPointer)
	if id == uint64(len(r.objects)) {
		r.allocate(1, v.Type().Elem().Size())
		r.objects = append(r.objects, reflect.New(v.Type().Elem()))
	}
	check(id < uint64(len(r.objects)) && r.objects[id].Type().AssignableTo(v.Type()))
	v.Set(r.objects[id])
}

func (r *restoring) boxed(v reflect.Value, depth int) {
	check(r.take(1)[0] == tagInterface)
	name := r.text()
	t := r.types[name]
	if t == nil || !t.AssignableTo(v.Type()) {
		fail("the saved state has a %q where a %v belongs", name, v.Type())
	}
	r.allocate(1, t.Size())
	inside := reflect.New(t).Elem()
	r.value(inside, depth+1)
	v.Set(inside)
}
