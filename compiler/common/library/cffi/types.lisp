;;;; The package CFFI calls C, under the names that its users know. This file has C's types.

(export-from-library "CFFI" '(foreign-pointer pointerp make-pointer pointer-address null-pointer null-pointer-p
                              pointer-eq inc-pointer incf-pointer defctype defcenum defbitfield defcstruct defcunion
                              foreign-type-size foreign-type-alignment foreign-enum-value foreign-enum-keyword
                              foreign-enum-keyword-list foreign-bitfield-value foreign-bitfield-symbols
                              foreign-slot-names foreign-slot-offset convert-to-foreign convert-from-foreign))

;;; Pointers

(defstruct (foreign-pointer (:conc-name pointer-) (:predicate pointerp) (:copier nil)
                            (:constructor make-pointer (address)))
  (address 0 :type (unsigned-byte 64) :read-only t))

(defmethod print-object ((pointer foreign-pointer) stream)
  (print-unreadable-object (pointer stream)
    (format stream "FOREIGN-POINTER #x~X" (pointer-address pointer))))

(defun null-pointer () (make-pointer 0))
(defun null-pointer-p (pointer) (eql (pointer-address pointer) 0))
(defun pointer-eq (this that) (eql (pointer-address this) (pointer-address that)))
(defun inc-pointer (pointer offset) (make-pointer (+ (pointer-address pointer) offset)))
(define-modify-macro incf-pointer (&optional (offset 1)) inc-pointer)

;;; Types

(defstruct (c-type (:predicate nil)
                   (:constructor make-c-type (&key size (alignment size) scalar range encoder decoder allocates members
                                                   elements)))
  size alignment
  ;; How the core knows the number that C has: a width in bytes, negative if it has a sign, or a float of its kind. It
  ;; is NIL for a structure or an array.
  scalar
  ;; The LISP type of that number.
  range
  ;; Functions from a LISP value to the number, and back, unless that is the number itself. If the type ALLOCATES,
  ;; a second value of ENCODER says whether the number is the address of new memory.
  encoder decoder allocates
  ;; Lists of a name, a value or an offset, and for a slot its type and count.
  members
  ;; Of an array: its type and count.
  elements)

(defun c-integer-type (scalar)
  (make-c-type :size (abs scalar) :scalar scalar
               :range (list (if (minusp scalar) 'signed-byte 'unsigned-byte) (* 8 (abs scalar)))))

;; A type whose numbers are those of BASE, and which LISP sees in another way.
(defun derived-c-type (base encoder decoder &optional members)
  (let ((type (copy-c-type (find-c-type base))))
    (setf (c-type-encoder type) encoder
          (c-type-decoder type) decoder
          (c-type-members type) members)
    type))

(defun c-string-type (gives-pointer &key encoding free-from-foreign)
  (flet ((encode (value)
           (if (pointerp value)
               (pointer-address value)
               (values (pointer-address (foreign-string-alloc value :encoding encoding)) t)))
         (decode (address)
           (let ((string (foreign-string-to-lisp (make-pointer address) :encoding encoding)))
             (when free-from-foreign
               (%foreign-free address))
             (if gives-pointer (list string (make-pointer address)) string))))
    (make-c-type :size 8 :scalar 8 :range '(unsigned-byte 64) :encoder #'encode :decoder #'decode :allocates t)))

(defun built-in-c-type (name parameters)
  (case name
    ((:char :int8) (c-integer-type -1))
    ((:unsigned-char :uchar :uint8) (c-integer-type 1))
    ((:short :int16) (c-integer-type -2))
    ((:unsigned-short :ushort :uint16) (c-integer-type 2))
    ((:int :int32) (c-integer-type -4))
    ((:unsigned-int :uint :uint32) (c-integer-type 4))
    ((:long :long-long :llong :int64 :ssize :intptr :ptrdiff :offset) (c-integer-type -8))
    ((:unsigned-long :ulong :unsigned-long-long :ullong :uint64 :size :uintptr) (c-integer-type 8))
    (:float (make-c-type :size 4 :scalar 0f0 :range 'single-float))
    (:double (make-c-type :size 8 :scalar 0d0 :range 'double-float))
    (:void (make-c-type :size 0 :scalar 1 :decoder (lambda (ignored) (declare (ignore ignored)) (values))))
    (:pointer (derived-c-type :uintptr #'pointer-address #'make-pointer))
    ((:string :string+ptr) (apply #'c-string-type (eq name :string+ptr) parameters))
    ((:boolean :bool) (derived-c-type (or (first parameters) (if (eq name :bool) :uint8 :int))
                                      (lambda (value) (if value 1 0))
                                      (lambda (number) (/= number 0))))
    (:array (let ((element (find-c-type (first parameters)))
                  (count (apply #'* (rest parameters))))
              (make-c-type :size (* count (c-type-size element)) :alignment (c-type-alignment element)
                           :elements (list element count))))))

;; A named type is a property of its name. KIND is :STRUCT or :UNION for the types that are written with those.
(defun set-c-type (name type &optional (kind '%c-type))
  (%put name kind type)
  type)

(defun find-c-type (name)
  (or (typecase name
        (c-type name)
        (symbol (or (%get name '%c-type) (set-c-type name (built-in-c-type name '()))))
        ((cons (member :struct :union) (cons symbol null)) (%get (second name) (first name)))
        (cons (built-in-c-type (first name) (rest name))))
      (error "~S is not a type that CFFI knows" name)))

(defun foreign-type-size (type) (c-type-size (find-c-type type)))
(defun foreign-type-alignment (type) (c-type-alignment (find-c-type type)))

(defmacro defctype (name base &optional documentation)
  (declare (ignore documentation))
  `(progn (set-c-type ',name (find-c-type ',base)) ',name))

;; The number that stands for VALUE, and whether it is the address of new memory.
(defun encode-for-c (value type)
  (multiple-value-bind (number is-new) (if (c-type-encoder type) (funcall (c-type-encoder type) value) value)
    (unless (typep number (c-type-range type))
      (%type-error number (c-type-range type)))
    (values number is-new)))

(defun decode-from-c (number type)
  (if (c-type-decoder type) (funcall (c-type-decoder type) number) number))

;; To a program, the foreign form of a string is a pointer.
(defun convert-to-foreign (value type)
  (multiple-value-bind (number is-new) (encode-for-c value (find-c-type type))
    (if (or is-new (pointerp value)) (values (make-pointer number) is-new) number)))

(defun convert-from-foreign (value type)
  (decode-from-c (if (pointerp value) (pointer-address value) value) (find-c-type type)))

;;; Enumerations and sets of bits

(defun find-c-member (key type &optional (part #'first) (error-p t))
  (or (find key (c-type-members (find-c-type type)) :key part)
      (and error-p (error "~S is not a member of the foreign type ~S" key type))))

(defun foreign-enum-value (type keyword &key (errorp t))
  (second (find-c-member keyword type #'first errorp)))

(defun foreign-enum-keyword (type value &key (errorp t))
  (first (find-c-member value type #'second errorp)))

(defun foreign-enum-keyword-list (type)
  (mapcar #'first (c-type-members (find-c-type type))))

(defun foreign-bitfield-value (type symbols)
  (reduce #'logior symbols :key (lambda (symbol) (foreign-enum-value type symbol))))

(defun foreign-bitfield-symbols (type value)
  (loop for (symbol bits) in (c-type-members (find-c-type type))
        when (and (= (logcount bits) 1) (logtest bits value)) collect symbol))

;; A member with no value gets the next number, or in a set the next bit.
(defun define-c-enumeration (name-and-options descriptions is-set)
  (destructuring-bind (name &optional (base :int) &key allow-undeclared-values) (ensure-list name-and-options)
    (let ((members (loop with next = (if is-set 1 0)
                         for description in (remove-if #'stringp descriptions)
                         for (symbol given) = (ensure-list description)
                         for value = (or given next)
                         do (setq next (if is-set (max next (ash 1 (integer-length value))) (1+ value)))
                         collect (list symbol value))))
      (flet ((encode (value)
               (cond ((integerp value) value)
                     (is-set (foreign-bitfield-value name (ensure-list value)))
                     (t (foreign-enum-value name value))))
             (decode (number)
               (if is-set
                   (foreign-bitfield-symbols name number)
                   (or (foreign-enum-keyword name number :errorp (not allow-undeclared-values)) number))))
        (set-c-type name (derived-c-type base #'encode #'decode members))
        name))))

(defmacro defcenum (name-and-options &body members)
  `(define-c-enumeration ',name-and-options ',members nil))

(defmacro defbitfield (name-and-options &body members)
  `(define-c-enumeration ',name-and-options ',members t))

;;; Structures and unions

(defun define-c-record (kind name-and-options descriptions)
  (destructuring-bind (name &key size &allow-other-keys) (ensure-list name-and-options)
    (let ((end 0) (alignment 1) (slots '()))
      (flet ((aligned (offset alignment)
               (* alignment (ceiling offset alignment))))
        (dolist (description (remove-if #'stringp descriptions))
          (destructuring-bind (slot type &key (count 1) offset) description
            (let* ((type (find-c-type type))
                   (offset (or offset (if (eq kind :union) 0 (aligned end (c-type-alignment type))))))
              (push (list slot offset type count) slots)
              (setq end (max end (+ offset (* count (c-type-size type))))
                    alignment (max alignment (c-type-alignment type))))))

        (let ((type (make-c-type :size (or size (aligned end alignment)) :alignment alignment
                                 :members (reverse slots))))
          (set-c-type name type kind)
          ;; Older programs use the bare name, whose value is a pointer to the structure and not a list of its slots.
          (setf (c-type-decoder (set-c-type name (copy-c-type type))) #'make-pointer)
          (list kind name))))))

(defmacro defcstruct (name-and-options &body slots)
  `(define-c-record :struct ',name-and-options ',slots))

(defmacro defcunion (name-and-options &body slots)
  `(define-c-record :union ',name-and-options ',slots))

(defun foreign-slot-names (type)
  (foreign-enum-keyword-list type))

(defun foreign-slot-offset (type slot)
  (second (find-c-member slot type)))
