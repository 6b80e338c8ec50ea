package state

import (
	"bytes"
	"errors"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"
)

type named interface{ name() string }

type node struct {
	next   *node
	owner  *system
	labels map[[2]int]string
}

func (*node) name() string { return "node" }

type leaf int8

func (leaf) name() string { return "leaf" }

type system struct {
	ram     []byte
	nodes   []*node
	things  map[string]named
	date    time.Time
	ratio   float32
	flags   [3]bool
	renamed uint64 `state:"count"`

	wiring   func() int `state:"-"`
	restores int        `state:"-"`
}

func (*system) StateTypes() []any { return []any{Type{"a node", &node{}}, leaf(0)} }
func (s *system) Restored()       { s.restores++ }

func roots(part any) []Root { return []Root{{"system", part}} }

func sample() *system {
	s := &system{ram: make([]byte, 64*pageSize+5), date: time.Unix(-5, 7).UTC(), ratio: 1.5, flags: [3]bool{1: true}, renamed: 1 << 63}
	s.ram[pageSize], s.ram[len(s.ram)-1] = 1, 2
	a := &node{owner: s, labels: map[[2]int]string{{1, 2}: "x", {1, -2}: "y", {0, 9}: ""}}
	a.next = &node{next: a}
	s.nodes, s.things = []*node{a, nil, a}, map[string]named{"a": a.next, "b": leaf(-3), "c": nil}
	return s
}

func save(t testing.TB, part any, earlier *Image) *Image {
	t.Helper()
	im, err := Save(roots(part), earlier)
	if err != nil {
		t.Fatal(err)
	}
	return im
}

func stored(t testing.TB) []byte {
	var file bytes.Buffer
	if err := save(t, sample(), nil).Write(&file); err != nil {
		t.Fatal(err)
	}
	return file.Bytes()
}

func TestARestoreKeepsValuesSharingAndWiring(t *testing.T) {
	im, err := Read(bytes.NewReader(stored(t)), 1<<20)
	if err != nil {
		t.Fatal(err)
	}
	ram := bytes.Repeat([]byte{9}, len(sample().ram))
	s := &system{ram: ram, wiring: func() int { return 7 }}
	if err := Restore(im, roots(s)); err != nil {
		t.Fatal(err)
	}
	if a := s.nodes[0]; a != s.nodes[2] || a.next.next != a || a.owner != s || s.things["a"] != a.next {
		t.Error("sharing was lost")
	}
	if &s.ram[0] != &ram[0] || s.wiring() != 7 || s.restores != 1 {
		t.Error("the root was not filled in place")
	}
	s.wiring, s.restores = nil, 0
	if !reflect.DeepEqual(s, sample()) || !save(t, s, nil).Equal(im) {
		t.Error("the restored state differs")
	}
}

func TestImagesShareThePagesThatDidNotChange(t *testing.T) {
	s := sample()
	for i := range 64 {
		s.ram[i*pageSize] = byte(i + 1)
	}
	first := save(t, s, nil)
	copy(s.ram, s.ram[pageSize:])
	s.ram[100] = 1
	second := save(t, s, first)
	if grown := Size(first, second) - Size(first); grown > 3*pageSize || first.Equal(second) {
		t.Errorf("moving every page and changing two cost %d bytes", grown)
	}
}

func TestWhatARestoreWouldBreakIsRefused(t *testing.T) {
	array := make([]int, 4)
	for want, part := range map[string]any{
		"cannot be saved": &struct{ f func() }{},
		"StateTypes":      &struct{ n named }{leaf(1)},
		"has no order":    &struct{ m map[*int]bool }{map[*int]bool{new(1): true, new(2): true}},
		"[]int in":        &struct{ a, b []int }{array, array[2:]},
		"*int in": &struct {
			a []int
			p *int
		}{array, &array[1]},
	} {
		if _, err := Save(roots(part), nil); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%T: got %v, want an error with %q", part, err, want)
		}
	}
}

func TestFieldsMayBeAddedButNotLost(t *testing.T) {
	type before struct{ a, b int }
	type after struct {
		added int
		b     int
		c     int `state:"a"`
	}
	got := after{added: 9}
	if err := Restore(save(t, &before{1, 2}, nil), roots(&got)); err != nil || got != (after{9, 2, 1}) {
		t.Errorf("got %+v, %v", got, err)
	}
	if err := Restore(save(t, &got, nil), roots(&before{})); err == nil || !strings.Contains(err.Error(), `"added"`) {
		t.Errorf("got %v, want an error that names the field", err)
	}
}

func TestSchema(t *testing.T) {
	schema := Describe(roots(&system{}))
	for _, want := range []string{"system.count uint64", "a node.labels map[[2]int]string", "type a node *{a node}"} {
		if !slices.Contains(schema.Lines, want) {
			t.Errorf("%q is not in %q", want, schema.Lines)
		}
	}
	for name, want := range map[string]bool{"state.system.ram": true, "aviion/internal/state.leaf": true, "state.system.renamed": false} {
		if slices.Contains(schema.GoNamed, name) != want {
			t.Errorf("%s: GoNamed is %q", name, schema.GoNamed)
		}
	}
}

// The same constants, before and after one was inserted.
type (
	oldSet uint8
	newSet uint8
)

func (oldSet) StateEnum() Enum { return Flags(map[oldSet]string{1: "a", 2: "c"}) }
func (newSet) StateEnum() Enum { return Flags(map[newSet]string{1: "a", 2: "b", 4: "c"}) }

func TestConstantsAreStoredByName(t *testing.T) {
	type before struct{ set oldSet }
	type after struct{ set newSet }
	var got after
	if err := Restore(save(t, &before{1 | 2}, nil), roots(&got)); err != nil || got.set != 1|4 {
		t.Errorf("got %+v, %v", got, err)
	}
	if err := Restore(save(t, &after{2}, nil), roots(&before{})); err == nil || !strings.Contains(err.Error(), `"b"`) {
		t.Errorf("got %v, want an error that names the constant", err)
	}
	if _, err := Save(roots(&before{4}), nil); err == nil || !strings.Contains(err.Error(), "no stored name") {
		t.Errorf("got %v, want a refusal of a constant that has no name", err)
	}
}

func TestADecodedImageCanBeEdited(t *testing.T) {
	im, got := save(t, sample(), nil), &system{}
	tree, err := Decode(im, roots(got))
	if err != nil {
		t.Fatal(err)
	}
	tree["system"].To.(Struct)["count"] = Uint(7)
	if err := Restore(tree.Encode(im), roots(got)); err != nil {
		t.Fatal(err)
	}
	want := sample()
	want.renamed, want.restores = 7, 1
	if !reflect.DeepEqual(got, want) || got.nodes[0] != got.nodes[2] {
		t.Errorf("got %+v", got)
	}
}

func TestTheLimitBoundsPagesAndValues(t *testing.T) {
	if _, err := Read(bytes.NewReader(stored(t)), 63*pageSize); !errors.Is(err, ErrTooLarge) {
		t.Errorf("64 pages: got %v", err)
	}
	// Each element is stored in two bytes, and would be restored into a page.
	var file bytes.Buffer
	if err := save(t, &struct{ all []struct{} }{make([]struct{}, 1000)}, nil).Write(&file); err != nil {
		t.Fatal(err)
	}
	im, err := Read(&file, 1<<20)
	if err == nil {
		err = Restore(im, roots(&struct {
			all []struct{ data [pageSize]byte }
		}{}))
	}
	if !errors.Is(err, ErrTooLarge) {
		t.Errorf("large values: got %v", err)
	}
}

// Whatever is restored without an error must be state that can be saved again.
func FuzzRestore(f *testing.F) {
	f.Add(stored(f))
	f.Fuzz(func(t *testing.T, data []byte) {
		s := &system{}
		if im, err := Read(bytes.NewReader(data), 1<<24); err == nil && Restore(im, roots(s)) == nil {
			save(t, s, nil)
			if tree, err := Decode(im, roots(s)); err == nil {
				tree.Encode(im)
			}
		}
	})
}
