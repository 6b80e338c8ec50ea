package prompt

import (
	"fmt"
	"reflect"
	"strings"
	"unicode"
)

// jsonValue converts a Result's Value to the form that is encoded as JSON:
// names in snake case, enumerations by name, bytes in hexadecimal, and empty
// lists instead of null.
func jsonValue(v reflect.Value) any {
	switch v.Kind() {
	case reflect.Invalid:
		return nil
	case reflect.Pointer, reflect.Interface:
		return jsonValue(v.Elem())
	case reflect.Struct:
		return addFields(map[string]any{}, v)
	case reflect.Slice, reflect.Array:
		if data, ok := v.Interface().([]byte); ok {
			return fmt.Sprintf("%x", data)
		}
		list := make([]any, v.Len())
		for i := range list {
			list[i] = jsonValue(v.Index(i))
		}
		return list
	case reflect.Uint8:
		if name, ok := v.Interface().(fmt.Stringer); ok {
			return name.String()
		}
	}
	return v.Interface()
}

func addFields(object map[string]any, v reflect.Value) map[string]any {
	for i := range v.NumField() {
		if field := v.Type().Field(i); field.Anonymous {
			addFields(object, v.Field(i))
		} else if field.IsExported() {
			object[snakeCase(field.Name)] = jsonValue(v.Field(i))
		}
	}
	return object
}

func snakeCase(name string) string {
	var text strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			text.WriteByte('_')
		}
		text.WriteRune(unicode.ToLower(r))
	}
	return text.String()
}
