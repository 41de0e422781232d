package testaid

import (
	"encoding"
	"encoding/json"
	"reflect"
	"strings"
)

// JSONFields lists, for Promised, the path and sort of every field that
// encoding/json can write for a type. One that writes itself is a "value".
func JSONFields[T any](name string) []string { return jsonFields(name+" ", reflect.TypeFor[T]()) }

func jsonFields(path string, t reflect.Type) (lines []string) {
	switch pointer := reflect.PointerTo(t); {
	case pointer.Implements(reflect.TypeFor[json.Marshaler]()):
		return []string{path + " value"}
	case pointer.Implements(reflect.TypeFor[encoding.TextMarshaler]()), t.Kind() == reflect.String:
		return []string{path + " string"}
	case t.Kind() == reflect.Bool:
		return []string{path + " boolean"}
	case t.Kind() == reflect.Pointer:
		return jsonFields(path, t.Elem())
	case t.Kind() == reflect.Slice, t.Kind() == reflect.Array:
		return jsonFields(path+"[]", t.Elem())
	case t.Kind() == reflect.Map:
		return jsonFields(path+".*", t.Elem())
	case t.Kind() == reflect.Interface:
		return []string{path + " value"}
	case t.Kind() != reflect.Struct:
		return []string{path + " number"}
	}
	for f := range t.Fields() {
		switch name, _, _ := strings.Cut(f.Tag.Get("json"), ","); {
		case name == "-":
		case name == "" && f.Anonymous:
			lines = append(lines, jsonFields(path, f.Type)...)
		case name == "" && f.IsExported():
			lines = append(lines, jsonFields(path+"."+f.Name, f.Type)...)
		case f.IsExported():
			lines = append(lines, jsonFields(path+"."+name, f.Type)...)
		}
	}
	return lines
}

// PackedFields lists, for Promised, the path and kind of every field that
// internal/pack writes for a type. Its fields go by their Go names.
func PackedFields[T any](name string) []string { return packedFields(name+" ", reflect.TypeFor[T]()) }

func packedFields(path string, t reflect.Type) (lines []string) {
	switch t.Kind() {
	case reflect.Pointer:
		return packedFields(path, t.Elem())
	case reflect.Slice, reflect.Array, reflect.Map:
		return packedFields(path+"[]", t.Elem())
	case reflect.Struct:
		for f := range t.Fields() {
			if f.Anonymous {
				lines = append(lines, packedFields(path, f.Type)...)
			} else if f.IsExported() {
				lines = append(lines, packedFields(path+"."+f.Name, f.Type)...)
			}
		}
		return lines
	}
	return []string{path + " " + t.Kind().String()}
}
