; dialect: common
(require "asdf")
(let ((*standard-output* (make-broadcast-stream)))
  (asdf:load-system "cffi"))

(defmacro show (form)
  `(let ((*print-pretty* nil))
     (format t "~{~S~^ ~}~%" (multiple-value-list (handler-case ,form
                                                    (type-error () :type-error)
                                                    (cffi:load-foreign-library-error () :no-library)
                                                    (error () :error))))))

;; Functions.
(cffi:define-foreign-library libm (:darwin "libm.dylib") (t (:or "libm.so.0" "libm.so.6")))
(cffi:use-foreign-library libm)
(cffi:defcfun "strlen" :size "Counts bytes." (text :string))
(cffi:defcfun ("ldexp" scale) :double (fraction :double) (exponent :int))
(cffi:defcfun (single-root "sqrtf") :float (x :float))
(cffi:defcfun (parse-unsigned "strtoull") :unsigned-long-long (text :string) (end :pointer) (base :int))
(cffi:defcfun "snprintf" :int (buffer :pointer) (size :size) (control :string) &rest)

(show (list (strlen "héllo") (scale 1.5d0 3) (single-root 6.25)))
(show (parse-unsigned "ffffffffffffffff" (cffi:null-pointer) 16))
(show (cffi:foreign-funcall "atoll" :string "-9223372036854775808" :long-long))
(show (cffi:foreign-funcall "atoi" :string "-7" :int))
(show (cffi:foreign-funcall "strchr" :string "key=value" :int 61 :string))
(show (cffi:foreign-funcall "strchr" :string "key" :int 61 :string))
(show (cffi:foreign-funcall "isalpha" :int 65 :boolean))
(show (cffi:foreign-funcall-pointer (cffi:foreign-symbol-pointer "labs") () :long -5 :long))
(show (loop for n below 2000 sum (cffi:foreign-funcall "abs" :int (- n) :int)))

;; More arguments of both kinds than there are registers.
(show (values (cffi:with-foreign-pointer-as-string ((buffer size) 200)
                (snprintf buffer size "%d %g %d %g %d %g %d %g %d %g %d %g %d %g %d %g %d %g %s %g"
                          :int 1 :double 0.1d0 :int 2 :double 0.2d0 :int 3 :double 0.3d0 :int 4 :double 0.4d0
                          :int 5 :double 0.5d0 :int 6 :double 0.6d0 :int 7 :double 0.7d0 :int 8 :double 0.8d0
                          :int -9 :double 0.9d0 :string "ten" :float 1.5))))

;; Mistakes.
(defvar *wrong* (list 1 (expt 2 31) -1))
(show (scale (first *wrong*) 1))
(show (scale 1d0 (second *wrong*)))
(show (null (ignore-errors (strlen (first *wrong*)))))
(show (cffi:foreign-funcall "lisp60_has_no_such_function" :int))
(show (cffi:foreign-symbol-pointer "lisp60_has_no_such_function"))
(show (cffi:load-foreign-library "liblisp60-absent.so"))

;; Memory.
(let ((pointer (cffi:foreign-alloc :int :initial-contents '(-1 2 3))))
  (setf (cffi:mem-aref pointer :int 1) 258)
  (incf (cffi:mem-ref pointer :int 8) 10)
  (show (list (cffi:mem-ref pointer :uint32) (cffi:mem-ref pointer :int8) (cffi:mem-ref pointer :uint8 5)
              (cffi:mem-ref (cffi:inc-pointer pointer 8) :int)))
  (show (setf (cffi:mem-ref pointer :uint8) (third *wrong*)))
  (cffi:foreign-free pointer))
(cffi:with-foreign-objects ((whole :double) (words :string 2))
  (show (list (cffi:foreign-funcall "modf" :double 2.25d0 :pointer whole :double) (cffi:mem-ref whole :double)))
  (cffi:with-foreign-string ((text size) "añb")
    (setf (cffi:mem-aref words :pointer 1) text)
    (show (list size (cffi:mem-aref words :string 1) (cffi:foreign-string-to-lisp text :max-chars 2)
                (length (cffi:foreign-string-to-lisp text :encoding :latin-1))))
    (cffi:lisp-string-to-foreign "xyzzy" text 3)
    (show (cffi:foreign-string-to-lisp text))))

;; C gets the bytes of a vector.
(let ((bytes (cffi:make-shareable-byte-vector 3)))
  (fill bytes 1)
  (cffi:with-pointer-to-vector-data (pointer bytes)
    (cffi:foreign-funcall "memset" :pointer pointer :int 7 :size 2 :pointer))
  (show bytes))

;; Types of a program's own.
(cffi:defctype seconds :long)
(cffi:defcenum weekday :sunday :monday (:thursday 4) :friday)
(cffi:defbitfield access (:read 4) (:write 2) :other)
(cffi:defcstruct time-parts
  (second :int) (minute :int) (hour :int) (day :int) (month :int) (year :int) (weekday weekday) (rest :int :count 2)
  (offset :long) (zone :string))
(cffi:defcunion number-or-bytes (number :uint16) (bytes :uint8 :count 6))

(cffi:with-foreign-objects ((time 'seconds) (parts '(:struct time-parts)))
  (setf (cffi:mem-ref time 'seconds) 90000)
  (cffi:foreign-funcall "gmtime_r" :pointer time :pointer parts :pointer)
  (cffi:with-foreign-slots ((hour day weekday zone) parts (:struct time-parts))
    (incf hour 2)
    (show (list hour day weekday zone (getf (cffi:mem-ref parts '(:struct time-parts)) 'year)))))
(show (list (cffi:foreign-type-size '(:struct time-parts)) (cffi:foreign-slot-offset '(:struct time-parts) 'offset)
            (cffi:foreign-type-size '(:union number-or-bytes)) (cffi:foreign-enum-value 'weekday :friday)
            (cffi:foreign-bitfield-value 'access '(:read :other))))
(cffi:defcvar "opterr" :int)
(show (list *opterr* (progn (setf *opterr* 0) (cffi:mem-ref (cffi:get-var-pointer '*opterr*) :int))))

;; Callbacks.
(defvar *limit* 100)
(cffi:defcallback compare :int ((this :pointer) (that :pointer))
  (when (> (cffi:mem-ref this :int) *limit*)
    (error "too large"))
  (- (cffi:mem-ref this :int) (cffi:mem-ref that :int)))
(cffi:defcallback weigh :double ((count :int) (weight :double) (name :string))
  (* count weight (strlen name)))

(defun sort-in-c (numbers)
  (cffi:with-foreign-object (array :int (length numbers))
    (loop for number in numbers
          for index from 0
          do (setf (cffi:mem-aref array :int index) number))
    (cffi:foreign-funcall "qsort" :pointer array :size (length numbers) :size 4 :pointer (cffi:callback compare))
    (loop for index below (length numbers) collect (cffi:mem-aref array :int index))))

(show (sort-in-c '(3 -1 4 1 -5)))
(show (sort-in-c '(300 200 400)))
(show (cffi:foreign-funcall-pointer (cffi:callback weigh) () :int -2 :double 1.5d0 :string "abc" :double))
; => (6 12.0d0 2.5)
; => 18446744073709551615
; => -9223372036854775808
; => -7
; => "=value"
; => NIL
; => T
; => 5
; => 1999000
; => "1 0.1 2 0.2 3 0.3 4 0.4 5 0.5 6 0.6 7 0.7 8 0.8 -9 0.9 ten 1.5"
; => :TYPE-ERROR
; => :TYPE-ERROR
; => T
; => :ERROR
; => NIL
; => :NO-LIBRARY
; => (4294967295 -1 1 13)
; => :TYPE-ERROR
; => (0.25d0 2.0d0)
; => (5 "añb" "añ" 4)
; => "xy" 2
; => #(7 7 1)
; => (3 2 :FRIDAY "GMT" 70)
; => (56 40 6 5 12)
; => (1 0)
; => (-5 -1 1 3 4)
; => :ERROR
; => -9.0d0
