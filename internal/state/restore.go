package state

import (
	"encoding/binary"
	"math"
	"reflect"
	"slices"
	"time"
)

// maxDepth bounds how values nest. Pointers do not count, as they are queued.
const maxDepth = 200

// Restore fills the roots from an image, and then calls their Restored methods
// in order. After an error the roots are of no use.
func Restore(im *Image, roots []Root) (err error) {
	defer catch(&err)
	r := restoring{tree: im.tree, pages: im.pages, types: concreteTypes(roots), layouts: map[layout][]int{}}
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
	check(len(r.tree) == 0 && len(r.pages) == 0)

	for _, root := range roots {
		if part, ok := root.Part.(restorer); ok {
			part.Restored()
		}
	}
	return nil
}

type restoring struct {
	tree    []byte  // what is left of it
	pages   []*page // likewise
	types   map[string]reflect.Type
	objects []reflect.Value // pointers
	roots   int             // how many of the objects are roots
	current int
	shapes  [][]string
	layouts map[layout][]int // field indexes, in the order of the shape
}

type layout struct {
	shape int
	of    reflect.Type
}

func check(ok bool) {
	if !ok {
		panic(failure{errMalformed})
	}
}

func (r *restoring) take(n uint64) []byte {
	taken := r.tree[:r.length(n)]
	r.tree = r.tree[n:]
	return taken
}

func (r *restoring) number() uint64 {
	n, size := binary.Uvarint(r.tree)
	check(size > 0)
	r.tree = r.tree[size:]
	return n
}

func (r *restoring) tagged(tag byte) uint64 {
	check(r.take(1)[0] == tag)
	return r.number()
}

func (r *restoring) signed() int64 {
	n := r.tagged(tagInt)
	return int64(n>>1) ^ -int64(n&1)
}

// length checks a count of things that take a byte each at least.
func (r *restoring) length(n uint64) int {
	check(n <= uint64(len(r.tree)))
	return int(n)
}

func (r *restoring) text() string { return string(r.take(r.tagged(tagBytes))) }

func (r *restoring) next(tag byte) bool { return len(r.tree) > 0 && r.tree[0] == tag }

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
		r.table(v, depth)
	case kind == reflect.Pointer:
		r.pointer(v)
	default:
		r.boxed(v, depth)
	}
}

func (r *restoring) structure(v reflect.Value, depth int) {
	if isTime(v.Type()) {
		v.Set(reflect.ValueOf(time.Unix(r.signed(), int64(r.number())).UTC()))
		return
	}
	id := r.tagged(tagStruct)
	if id == uint64(len(r.shapes)) {
		names := make([]string, r.length(r.number()))
		for i := range names {
			names[i] = r.text()
		}
		r.shapes = append(r.shapes, names)
	}
	check(id < uint64(len(r.shapes)))
	for _, index := range r.fields(layout{int(id), v.Type()}) {
		r.value(open(v.Field(index)), depth+1)
	}
}

func (r *restoring) fields(l layout) []int {
	indexes, known := r.layouts[l]
	if known {
		return indexes
	}
	fields := savedFields(l.of)
	for _, name := range r.shapes[l.shape] {
		i := slices.IndexFunc(fields, func(f field) bool { return f.name == name })
		if i < 0 {
			fail("the saved state has a field %q that %v lacks", name, l.of)
		}
		indexes = append(indexes, fields[i].index)
	}
	r.layouts[l] = indexes
	return indexes
}

func (r *restoring) list(v reflect.Value, depth int) {
	if v.Type().Elem().Kind() == reflect.Uint8 {
		r.bytes(v)
		return
	}
	resize(v, r.length(r.tagged(tagList)), false)
	for i := range v.Len() {
		r.value(v.Index(i), depth+1)
	}
}

func (r *restoring) bytes(v reflect.Value) {
	tag := tagBytes
	if r.next(tagPages) {
		tag = tagPages
	}
	n := r.tagged(tag)
	check(n/pageSize <= uint64(len(r.pages)))
	// A root's memory, RAM above all, stays where its users know it to be.
	resize(v, int(n), r.current < r.roots)

	var zeros [pageSize]byte
	data := v.Bytes()
	for ; len(data) >= pageSize; data, r.pages = data[pageSize:], r.pages[1:] {
		if to := (*[pageSize]byte)(data); r.pages[0] != nil {
			*to = *r.pages[0].data
		} else if *to != zeros { // untouched memory stays free
			*to = zeros
		}
	}
	copy(data, r.take(uint64(len(data))))
}

func resize(v reflect.Value, n int, reuse bool) {
	if v.Kind() == reflect.Array {
		check(v.Len() == n)
	} else if !reuse || v.Len() != n || n == 0 {
		v.Set(reflect.MakeSlice(v.Type(), n, n))
	}
}

func (r *restoring) table(v reflect.Value, depth int) {
	n := r.length(r.tagged(tagMap))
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
	inside := reflect.New(t).Elem()
	r.value(inside, depth+1)
	v.Set(inside)
}
