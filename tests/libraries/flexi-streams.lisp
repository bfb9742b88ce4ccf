(defpackage :flex
  (:use :common-lisp)
  (:export #:octet #:make-flexi-stream))

(in-package :flex)

(deftype octet () '(unsigned-byte 8))

(defun make-flexi-stream (stream &key external-format)
  (make-string-input-stream
   (uiop:read-file-string (pathname stream) :external-format (first (uiop:ensure-list external-format)))))
