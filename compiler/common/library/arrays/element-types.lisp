;;; The element types of arrays. Each has a number, its kind, which a simple vector carries. The types are SBCL's,
;;; except that every string can hold any character.

;; The place of a type here is its kind, as in the core's `elements.rs`. From BIT on, a type is upgraded to the first that
;; includes it.
(defconstant +element-types+
  #(t character bit double-float single-float (complex double-float) (complex single-float)
    (unsigned-byte 2) (unsigned-byte 4) (unsigned-byte 7) (unsigned-byte 8) (unsigned-byte 15) (unsigned-byte 16)
    (unsigned-byte 31) (unsigned-byte 32) (unsigned-byte 62) (unsigned-byte 63) (unsigned-byte 64)
    (signed-byte 8) (signed-byte 16) (signed-byte 32) fixnum (signed-byte 64) nil))

(defconstant +kind-of-nil+ 23)

(defun kind-element-type (kind)
  (%ref +element-types+ kind))

;;; Upgrading

(defun search-element-types (type)
  (cond ((not (subtypep type '(or number character))) 0)
        ((subtypep type nil) +kind-of-nil+)
        (t (loop for kind from 1 below +kind-of-nil+
                 when (subtypep type (kind-element-type kind)) return kind
                 finally (return 0)))))

;; NIL, or a table of the kinds that have been searched for, since that is slow. DEFTYPE drops it.
(defvar *known-kinds* nil)

(defun remembered-kind (type)
  (when (or (null *known-kinds*) (> (%table-count *known-kinds*) 500))
    (setq *known-kinds* (%make-table 2)))
  (or (%table-get *known-kinds* type nil)
      (let ((kind (search-element-types type)))
        (when *known-kinds*
          (%table-put *known-kinds* (copy-tree type) kind))
        kind)))

(defun element-type-kind (type)
  (case type
    ((t *) 0)
    ((character base-char standard-char) 1)
    ((bit) 2)
    ((double-float long-float) 3)
    ((single-float short-float) 4)
    ((fixnum) 21)
    ((integer number real rational float symbol list cons boolean string function) 0)
    (otherwise (remembered-kind type))))

(defun upgraded-array-element-type (type &optional environment)
  (declare (ignore environment))
  (kind-element-type (element-type-kind type)))

;;; Elements

;; What a new array holds if it is given nothing.
(defun default-element (kind)
  (case kind
    (1 (%code-char 0))
    (3 0d0)
    (4 0.0)
    (5 (complex 0d0 0d0))
    (6 (complex 0.0 0.0))
    (otherwise 0)))

(definline store-element (vector index value)
  (%store vector index value))
