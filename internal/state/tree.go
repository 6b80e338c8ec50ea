package state

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"time"
)

// Tree is an image decoded without the Go types that wrote it, so that a
// migration can edit it. It holds a pointer to each root, by name.
type Tree map[string]*Pointer

// Value is one of the types below, or nil for a nil slice, map, pointer or interface.
type Value interface{ encode(*encoder) }

// The kinds of Value.
type (
	// Uint is an unsigned number, a bool, or the bits of a float.
	Uint uint64
	// Int is a signed number.
	Int int64
	// Text is a string, or the name of a constant.
	Text string
	// Bytes is an array or slice of bytes. One shorter than a page decodes as Text.
	Bytes []byte
	// Time is a time.Time.
	Time time.Time
	// List is any other array or slice.
	List []Value
	// Map holds a map's entries.
	Map []Entry
	// Entry is a key and its value.
	Entry struct{ Key, Value Value }
	// Struct holds fields by their stored names.
	Struct map[string]Value
	// Pointer is shared by all the values that point to one object.
	Pointer struct{ To Value }
	// Boxed is what an interface holds, with the stored name of its type.
	Boxed struct {
		Type  string
		Value Value
	}
)

// valueSize is about what one decoded Value takes in memory.
const valueSize = 48

// Decode returns the values in an image. An image does not mark its times, so the
// roots that it is meant for are needed to find them; they are not changed.
func Decode(im *Image, roots []Root) (_ Tree, err error) {
	defer catch(&err)
	roots = withParts(roots)
	d, tree := decoder{reader: newReader(im), types: concreteTypes(roots), fields: map[reflect.Type]map[string]reflect.Type{}}, Tree{}
	for range d.length(d.number()) {
		name := d.text()
		var hint reflect.Type
		if i := slices.IndexFunc(roots, func(root Root) bool { return root.Name == name }); i >= 0 {
			hint = reflect.TypeOf(roots[i].Part)
		}
		tree[name] = d.newObject(hint)
	}
	for i := 0; i < len(d.objects); i++ {
		o := d.objects[i]
		o.pointer.To = d.value(o.hint, 0)
	}
	d.finish()
	return tree, nil
}

// decoder passes a hint down with each value: the type that it has today, or nil.
type decoder struct {
	reader
	types   map[string]reflect.Type
	fields  map[reflect.Type]map[string]reflect.Type
	objects []object
}

type object struct {
	pointer *Pointer
	hint    reflect.Type
}

func element(t reflect.Type) reflect.Type {
	if t == nil || !slices.Contains([]reflect.Kind{reflect.Pointer, reflect.Slice, reflect.Array, reflect.Map}, t.Kind()) {
		return nil
	}
	return t.Elem()
}

func (d *decoder) newObject(pointer reflect.Type) *Pointer {
	d.allocate(1, valueSize)
	o := object{new(Pointer), element(pointer)}
	d.objects = append(d.objects, o)
	return o.pointer
}

func (d *decoder) value(hint reflect.Type, depth int) Value {
	check(depth < maxDepth && len(d.tree) > 0)
	switch tag := d.tree[0]; tag {
	case tagNil:
		d.take(1)
		return nil
	case tagUint:
		return Uint(d.tagged(tag))
	case tagInt:
		if isTime(hint) {
			return Time(d.time())
		}
		return Int(d.signed())
	case tagBytes:
		return Text(d.text())
	case tagPages:
		data := make(Bytes, d.byteCount())
		d.bytes(data)
		return data
	case tagList:
		list := make(List, d.count(tag, 1))
		for i := range list {
			list[i] = d.value(element(hint), depth+1)
		}
		return list
	case tagMap:
		entries := make(Map, d.count(tag, 2))
		for i := range entries {
			entries[i] = Entry{d.value(nil, depth+1), d.value(element(hint), depth+1)}
		}
		return entries
	case tagStruct:
		return d.structure(hint, depth)
	case tagPointer:
		id := d.tagged(tag)
		if id == uint64(len(d.objects)) {
			d.newObject(hint)
		}
		check(id < uint64(len(d.objects)))
		return d.objects[id].pointer
	default:
		check(d.take(1)[0] == tagInterface)
		name := d.text()
		return Boxed{name, d.value(d.types[name], depth+1)}
	}
}

func (d *decoder) count(tag byte, valuesEach int) int {
	n := d.length(d.tagged(tag))
	d.allocate(n*valuesEach, valueSize)
	return n
}

func (d *decoder) structure(hint reflect.Type, depth int) Struct {
	if hint != nil && hint.Kind() == reflect.Struct && d.fields[hint] == nil {
		d.fields[hint] = map[string]reflect.Type{}
		for _, f := range savedFields(hint) {
			d.fields[hint][f.name] = hint.Field(f.index).Type
		}
	}
	id := d.shape()
	names := d.shapes[id]
	d.allocate(max(len(names), 8), valueSize)
	s := make(Struct, len(names))
	for _, name := range names {
		s[name] = d.value(d.fields[hint][name], depth+1)
	}
	return s
}

// Encode returns an image of a tree that was decoded from another, whose limit it keeps.
func (t Tree) Encode(from *Image) *Image {
	e := encoder{writer: newWriter(), ids: map[*Pointer]int{}, shapes: map[string]int{}}
	e.seed, e.earlier, e.limit = from.seed, from.pages, from.limit
	e.number(uint64(len(t)))
	for _, name := range slices.Sorted(maps.Keys(t)) {
		e.text(name)
		e.id(t[name])
	}
	for i := 0; i < len(e.objects); i++ {
		e.value(e.objects[i].To)
	}
	return e.Image
}

type encoder struct {
	writer
	ids     map[*Pointer]int
	objects []*Pointer
	shapes  map[string]int
}

func (e *encoder) id(p *Pointer) int {
	if _, known := e.ids[p]; !known {
		e.ids[p], e.objects = len(e.objects), append(e.objects, p)
	}
	return e.ids[p]
}

func (e *encoder) value(v Value) {
	if v == nil {
		e.tree = append(e.tree, tagNil)
	} else {
		v.encode(e)
	}
}

func (n Uint) encode(e *encoder)  { e.tagged(tagUint, uint64(n)) }
func (n Int) encode(e *encoder)   { e.signed(int64(n)) }
func (t Text) encode(e *encoder)  { e.text(string(t)) }
func (b Bytes) encode(e *encoder) { e.bytes(b) }
func (t Time) encode(e *encoder)  { e.time(time.Time(t)) }

func (p *Pointer) encode(e *encoder) {
	if p == nil {
		e.value(nil)
	} else {
		e.tagged(tagPointer, uint64(e.id(p)))
	}
}

func (l List) encode(e *encoder) {
	e.tagged(tagList, uint64(len(l)))
	for _, v := range l {
		e.value(v)
	}
}

func (m Map) encode(e *encoder) {
	e.tagged(tagMap, uint64(len(m)))
	for _, entry := range m {
		e.value(entry.Key)
		e.value(entry.Value)
	}
}

func (s Struct) encode(e *encoder) {
	names := slices.Sorted(maps.Keys(s))
	key := strings.Join(names, "\x00")
	id, known := e.shapes[key]
	if !known {
		id = len(e.shapes)
		e.shapes[key] = id
	}
	e.tagged(tagStruct, uint64(id))
	if !known {
		e.number(uint64(len(names)))
		for _, name := range names {
			e.text(name)
		}
	}
	for _, name := range names {
		e.value(s[name])
	}
}

func (b Boxed) encode(e *encoder) {
	e.tree = append(e.tree, tagInterface)
	e.text(b.Type)
	e.value(b.Value)
}
