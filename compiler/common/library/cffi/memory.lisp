;;;; C's memory: values in it, allocation, the slots of structures, and strings.

(export-from-library "CFFI" '(mem-ref mem-aref mem-aptr foreign-alloc foreign-free with-foreign-pointer
                              with-foreign-object with-foreign-objects foreign-slot-pointer foreign-slot-value
                              with-foreign-slots *default-foreign-encoding* foreign-string-alloc foreign-string-free
                              foreign-string-to-lisp lisp-string-to-foreign with-foreign-string with-foreign-strings
                              with-foreign-pointer-as-string make-shareable-byte-vector
                              with-pointer-to-vector-data))

;;; Values. That of a structure is a property list, and that of an array is a vector.

(defun mem-ref (pointer type &optional (offset 0))
  (let ((type (find-c-type type)))
    (cond ((c-type-scalar type)
           (decode-from-c (%foreign-read (pointer-address pointer) offset (c-type-scalar type)) type))
          ((c-type-decoder type) (inc-pointer pointer offset))
          ((c-type-elements type)
           (destructuring-bind (element count) (c-type-elements type)
             (coerce (loop for index below count collect (mem-aref (inc-pointer pointer offset) element index))
                     'vector)))
          (t (loop for slot in (reverse (foreign-slot-names type))
                   collect slot collect (foreign-slot-value (inc-pointer pointer offset) type slot))))))

(defun (setf mem-ref) (value pointer type &optional (offset 0))
  (let ((type (find-c-type type)))
    (cond ((c-type-scalar type)
           (%foreign-write (pointer-address pointer) offset (c-type-scalar type) (encode-for-c value type)))
          ((pointerp value) (copy-foreign-bytes (inc-pointer pointer offset) value (c-type-size type)))
          ((c-type-elements type)
           (apply #'fill-foreign-array (inc-pointer pointer offset) value (c-type-elements type)))
          (t (loop for (slot part) on value by #'cddr
                   do (setf (foreign-slot-value (inc-pointer pointer offset) type slot) part))))
    value))

(defun mem-aptr (pointer type &optional (index 0))
  (inc-pointer pointer (* index (foreign-type-size type))))

(defun mem-aref (pointer type &optional (index 0))
  (mem-ref pointer type (* index (foreign-type-size type))))

(defun (setf mem-aref) (value pointer type &optional (index 0))
  (setf (mem-ref pointer type (* index (foreign-type-size type))) value))

;; The type that FORM names, if that is a keyword for a plain number. Such an access need not look its type up.
(defun plain-c-type (form)
  (let ((type (and (keywordp form) (not (eq form :array)) (built-in-c-type form '()))))
    (and type (c-type-scalar type) (not (c-type-decoder type)) type)))

(define-compiler-macro mem-ref (&whole form pointer type &optional (offset 0))
  (let ((type (plain-c-type type)))
    (if type `(%foreign-read (pointer-address ,pointer) ,offset ,(c-type-scalar type)) form)))

(define-compiler-macro (setf mem-ref) (&whole form value pointer type &optional (offset 0))
  (let ((type (plain-c-type type)))
    (if type
        (once-only (value)
          `(progn (%foreign-write (pointer-address ,pointer) ,offset ,(c-type-scalar type)
                                  (the ,(c-type-range type) ,value))
                  ,value))
        form)))

(define-compiler-macro mem-aref (&whole form pointer type &optional (index 0))
  (if (plain-c-type type) `(mem-ref ,pointer ,type (* ,index ,(foreign-type-size type))) form))

(define-compiler-macro (setf mem-aref) (&whole form value pointer type &optional (index 0))
  (if (plain-c-type type) `(funcall #'(setf mem-ref) ,value ,pointer ,type (* ,index ,(foreign-type-size type))) form))

(defun copy-foreign-bytes (to from count)
  (dotimes (offset count)
    (%foreign-write (pointer-address to) offset 1 (%foreign-read (pointer-address from) offset 1))))

(defun fill-foreign-array (pointer contents type count)
  (when (> (length contents) count)
    (error "~D elements do not fit in a foreign array of ~D" (length contents) count))
  (let ((index -1))
    (map nil (lambda (element) (setf (mem-aref pointer type (incf index)) element)) contents)))

;;; Allocation

(defun foreign-alloc (type &key (initial-element nil has-element) (initial-contents nil has-contents)
                                (count (if has-contents (length initial-contents) 1)) null-terminated-p)
  (when (and has-element has-contents)
    (error "FOREIGN-ALLOC takes :INITIAL-ELEMENT or :INITIAL-CONTENTS, but not both"))
  ;; The memory is all zeros, so one more element is the terminator.
  (let* ((type (find-c-type type))
         (pointer (make-pointer (%foreign-allocate (* (if null-terminated-p (1+ count) count) (c-type-size type))))))
    (if has-element
        (dotimes (index count)
          (setf (mem-aref pointer type index) initial-element))
        (fill-foreign-array pointer initial-contents type count))
    pointer))

(defun foreign-free (pointer)
  (%foreign-free (pointer-address pointer)))

;; Runs BODY with VARIABLES bound to the values of FORM, of which the first is new memory, and then frees that.
(defun freeing-form (variables form body)
  (with-gensyms (pointer size)
    `(multiple-value-bind (,pointer ,size) ,form
       (declare (ignorable ,size))
       (unwind-protect (let ,(mapcar #'list (remove nil variables) (list pointer size)) ,@body)
         (foreign-free ,pointer)))))

(defun nested-binding-form (operator bindings body)
  (if bindings
      `(,operator ,(first bindings) ,(nested-binding-form operator (rest bindings) body))
      `(locally ,@body)))

(defmacro with-foreign-pointer ((variable size &optional size-variable) &body body)
  (once-only (size)
    (freeing-form (list variable size-variable) `(values (foreign-alloc :uint8 :count ,size) ,size) body)))

(defmacro with-foreign-object ((variable type &optional (count 1)) &body body)
  (freeing-form (list variable) `(foreign-alloc ,type :count ,count) body))

(defmacro with-foreign-objects (bindings &body body)
  (nested-binding-form 'with-foreign-object bindings body))

;;; Vectors. The collector moves them, so C gets a copy, which is afterwards copied back.

(defun make-shareable-byte-vector (size)
  (make-array size :element-type '(unsigned-byte 8)))

(defun call-with-vector-data (vector function)
  (let ((type (or (find (array-element-type vector)
                        '(:uint8 :int8 :uint16 :int16 :uint32 :int32 :uint64 :int64 :float :double)
                        :key (lambda (type) (c-type-range (find-c-type type))) :test #'equal)
                  (error "C has no array with elements of type ~S" (array-element-type vector)))))
    (with-foreign-object (pointer type (length vector))
      (fill-foreign-array pointer vector type (length vector))
      (multiple-value-prog1 (funcall function pointer)
        (replace vector (mem-ref pointer (list :array type (length vector))))))))

(defmacro with-pointer-to-vector-data ((variable vector) &body body)
  `(call-with-vector-data ,vector (lambda (,variable) ,@body)))

;;; Slots

(defun foreign-slot-pointer (pointer type slot)
  (inc-pointer pointer (foreign-slot-offset type slot)))

;; A slot of several elements gives a pointer to them.
(defun foreign-slot-value (pointer type slot)
  (destructuring-bind (offset type count) (rest (find-c-member slot type))
    (if (eql count 1) (mem-ref pointer type offset) (inc-pointer pointer offset))))

(defun (setf foreign-slot-value) (value pointer type slot)
  (destructuring-bind (offset type count) (rest (find-c-member slot type))
    (setf (mem-ref pointer (if (eql count 1) type (list :array type count)) offset) value)))

;; Each of SLOTS is a slot, (variable slot), (:POINTER slot) or (variable :POINTER slot).
(defmacro with-foreign-slots ((slots pointer type) &body body)
  (once-only (pointer)
    `(symbol-macrolet ,(loop for names in (mapcar #'ensure-list slots)
                             collect `(,(first (remove :pointer names))
                                       (,(if (member :pointer names) 'foreign-slot-pointer 'foreign-slot-value)
                                        ,pointer ',type ',(first (last names)))))
       ,@body)))

;;; Strings

(defvar *default-foreign-encoding* :utf-8)

(defun latin-1-p (encoding)
  (eql (encoding-number (or encoding *default-foreign-encoding*)) 2))

;; Gives the pointer and the size in bytes. STRING may be a vector of bytes instead.
(defun foreign-string-alloc (string &key encoding (null-terminated-p t) (start 0) end)
  (check-type string vector)
  (let ((piece (subseq string start end))
        (terminator (if null-terminated-p 1 0)))
    (if (and (stringp piece) (not (latin-1-p encoding)))
        (destructuring-bind (address . length) (%text-to-foreign piece)
          (values (make-pointer address) (+ length terminator)))
        (let ((bytes (if (stringp piece) (map 'vector #'char-code piece) piece)))
          (values (foreign-alloc :uint8 :initial-contents bytes :null-terminated-p t) (+ (length bytes) terminator))))))

(defun foreign-string-free (pointer)
  (foreign-free pointer))

(defun continuation-byte-p (byte)
  (= (logand byte #xC0) #x80))

;; The bytes before a zero, but for no more than MAX-CHARS characters, since a full buffer may have no zero after it.
(defun foreign-string-size (address max-chars is-latin-1)
  (loop with size = 0
        for characters from 0
        for byte = (if (eql characters max-chars) 0 (%foreign-read address size 1))
        until (eql byte 0)
        do (incf size)
           (loop while (and (>= byte #xC0) (not is-latin-1) (continuation-byte-p (%foreign-read address size 1)))
                 do (incf size))
        finally (return size)))

(defun foreign-string-to-lisp (pointer &key (offset 0) count max-chars encoding)
  (unless (null-pointer-p pointer)
    (let* ((address (+ (pointer-address pointer) offset))
           (is-latin-1 (latin-1-p encoding))
           (count (or count (foreign-string-size address max-chars is-latin-1)))
           (string (if is-latin-1
                       (map 'string #'code-char (mem-ref pointer (list :array :uint8 count) offset))
                       (%foreign-text address count))))
      (values (if (and max-chars (> (length string) max-chars)) (subseq string 0 max-chars) string) count))))

;; As much of STRING as fits in SIZE bytes with a zero after it. No character is cut.
(defun lisp-string-to-foreign (string buffer size &key (start 0) end (offset 0) encoding)
  (when (plusp size)
    (multiple-value-bind (copy length) (foreign-string-alloc string :start start :end end :encoding encoding)
      (unwind-protect (let ((count (1- (min length size))))
                        (loop while (and (not (latin-1-p encoding)) (continuation-byte-p (mem-ref copy :uint8 count)))
                              do (decf count))
                        (copy-foreign-bytes (inc-pointer buffer offset) copy count)
                        (setf (mem-ref buffer :uint8 (+ offset count)) 0))
        (foreign-free copy))))
  buffer)

(defmacro with-foreign-string ((variables string &rest options) &body body)
  (freeing-form (ensure-list variables) `(foreign-string-alloc ,string ,@options) body))

(defmacro with-foreign-strings (bindings &body body)
  (nested-binding-form 'with-foreign-string bindings body))

;; The name of a variable for the size may come before the options.
(defmacro with-foreign-pointer-as-string ((variables size &rest options) &body body)
  (destructuring-bind (variable &optional (size-variable (and (oddp (length options)) (pop options))))
      (ensure-list variables)
    `(with-foreign-pointer (,variable ,size ,size-variable)
       ,@body
       (values (foreign-string-to-lisp ,variable ,@options)))))
