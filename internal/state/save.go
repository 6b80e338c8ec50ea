package state

import (
	"cmp"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"
)

// Save returns an image of the roots and of all that they point to. Equal
// states give equal images. If earlier is not nil, the two share their pages.
func Save(roots []Root, earlier *Image) (_ *Image, err error) {
	defer catch(&err)
	roots = withParts(roots)
	s := saver{
		writer: newWriter(),
		types:  map[reflect.Type]string{},
		ids:    map[identity]int{},
		shapes: map[reflect.Type]shape{},
	}
	for name, t := range concreteTypes(roots) {
		// A Type's name wins over the Go name, which any root has too.
		if s.types[t] == "" || name != goName(t) {
			s.types[t] = name
		}
	}
	if earlier != nil {
		s.seed, s.earlier, s.tree = earlier.seed, earlier.pages, make([]byte, 0, len(earlier.tree)+len(earlier.tree)/16)
	}

	s.number(uint64(len(roots)))
	for _, root := range roots {
		s.text(root.Name)
		s.id(reflect.ValueOf(root.Part))
	}
	for i := 0; i < len(s.objects); i++ {
		s.within = s.objects[i].Type()
		s.value(s.objects[i])
	}
	s.checkOverlaps()
	return s.Image, nil
}

type saver struct {
	writer
	types   map[reflect.Type]string
	ids     map[identity]int
	objects []reflect.Value
	shapes  map[reflect.Type]shape
	extents []extent
	within  reflect.Type // of the object being saved, for errors
}

type identity struct {
	address uintptr
	pointer reflect.Type
}

type shape struct {
	id     int
	fields []field
}

// extent is the memory of an object or a slice.
type extent struct {
	start, size  uintptr
	what, within reflect.Type
}

// id numbers what a pointer points to, and queues it if it is new.
func (s *saver) id(pointer reflect.Value) int {
	key := identity{pointer.Pointer(), pointer.Type()}
	id, known := s.ids[key]
	if !known {
		id = len(s.objects)
		s.ids[key], s.objects = id, append(s.objects, pointer.Elem())
		s.claim(pointer, 1)
	}
	return id
}

func (s *saver) claim(v reflect.Value, elements int) {
	if size := v.Type().Elem().Size() * uintptr(elements); size > 0 {
		s.extents = append(s.extents, extent{v.Pointer(), size, v.Type(), s.within})
	}
}

// checkOverlaps rejects values that share memory, because a restore would
// separate them.
func (s *saver) checkOverlaps() {
	slices.SortFunc(s.extents, func(a, b extent) int { return cmp.Compare(a.start, b.start) })
	for i := 1; i < len(s.extents); i++ {
		if a, b := s.extents[i-1], s.extents[i]; a.start+a.size > b.start {
			fail("a %v in %v shares memory with a %v in %v", a.what, a.within, b.what, b.within)
		}
	}
}

// value saves v, which must be addressable.
func (s *saver) value(v reflect.Value) {
	switch kind := v.Kind(); {
	case v.CanUint():
		s.tagged(tagUint, v.Uint())
	case v.CanInt():
		s.signed(v.Int())
	case v.CanFloat():
		s.tagged(tagUint, math.Float64bits(v.Float()))
	case kind == reflect.Bool && v.Bool():
		s.tagged(tagUint, 1)
	case kind == reflect.Bool:
		s.tagged(tagUint, 0)
	case kind == reflect.String:
		s.text(v.String())
	case kind == reflect.Struct:
		s.structure(v)
	case kind == reflect.Array:
		s.list(v)
	case kind == reflect.Func || kind == reflect.Chan || kind == reflect.UnsafePointer || v.CanComplex():
		fail("a %v in %v cannot be saved", v.Type(), s.within)
	case v.IsNil():
		s.tree = append(s.tree, tagNil)
	case kind == reflect.Slice:
		s.claim(v, v.Len())
		s.list(v)
	case kind == reflect.Map:
		s.mapValue(open(v))
	case kind == reflect.Pointer:
		s.tagged(tagPointer, uint64(s.id(v)))
	default:
		s.boxed(open(v).Elem())
	}
}

func (s *saver) structure(v reflect.Value) {
	if isTime(v.Type()) {
		t, _ := reflect.TypeAssert[time.Time](open(v))
		s.time(t)
		return
	}
	known, ok := s.shapes[v.Type()]
	if !ok {
		known = shape{len(s.shapes), savedFields(v.Type())}
		s.shapes[v.Type()] = known
	}
	s.tagged(tagStruct, uint64(known.id))
	if !ok {
		s.number(uint64(len(known.fields)))
		for _, f := range known.fields {
			s.text(f.name)
		}
	}
	for _, f := range known.fields {
		if f.enum == nil {
			s.value(v.Field(f.index))
		} else if name, ok := f.enum.format(v.Field(f.index).Uint()); ok {
			s.text(name)
		} else {
			fail("the value %d of %s in %v has no stored name", v.Field(f.index).Uint(), f.name, v.Type())
		}
	}
}

func (s *saver) list(v reflect.Value) {
	if v.Type().Elem().Kind() != reflect.Uint8 {
		s.tagged(tagList, uint64(v.Len()))
		for i := range v.Len() {
			s.value(v.Index(i))
		}
		return
	}
	s.bytes(v.Bytes())
}

func (s *saver) mapValue(m reflect.Value) {
	keys := m.MapKeys()
	slices.SortFunc(keys, compareKeys)
	s.tagged(tagMap, uint64(len(keys)))
	for _, key := range keys {
		s.value(addressable(key))
		s.value(addressable(m.MapIndex(key)))
	}
}

func compareKeys(a, b reflect.Value) (order int) {
	switch kind := a.Kind(); {
	case a.CanUint():
		return cmp.Compare(a.Uint(), b.Uint())
	case a.CanInt():
		return cmp.Compare(a.Int(), b.Int())
	case kind == reflect.String:
		return cmp.Compare(a.String(), b.String())
	case kind == reflect.Bool:
		return cmp.Compare(strconv.FormatBool(a.Bool()), strconv.FormatBool(b.Bool()))
	case kind == reflect.Struct:
		for i := 0; i < a.NumField() && order == 0; i++ {
			order = compareKeys(a.Field(i), b.Field(i))
		}
	case kind == reflect.Array:
		for i := 0; i < a.Len() && order == 0; i++ {
			order = compareKeys(a.Index(i), b.Index(i))
		}
	default:
		fail("a map key of type %v has no order", a.Type())
	}
	return order
}

func (s *saver) boxed(v reflect.Value) {
	name := s.types[v.Type()]
	if name == "" {
		fail("no root's StateTypes lists %v, which is in %v", v.Type(), s.within)
	}
	s.tree = append(s.tree, tagInterface)
	s.text(name)
	s.value(addressable(v))
}

func addressable(v reflect.Value) reflect.Value {
	copied := reflect.New(v.Type()).Elem()
	copied.Set(v)
	return copied
}
