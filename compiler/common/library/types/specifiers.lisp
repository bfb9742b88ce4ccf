;;; Type specifiers: DEFTYPE, and the standard's types in terms of a few basic ones.
;;;
;;; A symbol may name a type in several ways, which are tried in this order:
;;;   %type-test      the name of a predicate, and a function that calls it
;;;   %type-expander  a function from a specifier to a simpler one
;;;   %layout         a structure
;;;   %class          any other class
;;;
;;; The compound specifiers that have no expander are AND, OR, NOT, MEMBER, EQL, SATISFIES, CONS, COMPLEX, ARRAY,
;;; SIMPLE-ARRAY, FUNCTION, VALUES and the ranges of numbers.

;;; DEFTYPE

;; The same lambda list, with * as the default of each optional or keyword parameter that has none.
(defun default-to-asterisk (lambda-list &optional section)
  (if (atom lambda-list)
      lambda-list
      (let ((item (car lambda-list)))
        (if (member item '(&optional &rest &body &key &allow-other-keys &aux))
            (cons item (default-to-asterisk (cdr lambda-list) item))
            (cons (cond ((member item '(&whole &environment)) item)
                        ((null section) (default-to-asterisk item))
                        ((not (member section '(&optional &key))) item)
                        ((atom item) `(,item '*))
                        ((null (cdr item)) `(,(car item) '*))
                        (t item))
                  (default-to-asterisk (cdr lambda-list) (if (eq item '&environment) nil section)))))))

(defmacro deftype (name lambda-list &body body)
  (unless (symbolp name)
    (malformed "The name of a type must be a symbol, not ~S." name))
  (multiple-value-bind (forms declarations documentation) (parse-body body t)
    `(install-type ',name
                   (function ,(%macro-lambda name (default-to-asterisk lambda-list) (append declarations forms)))
                   ,documentation)))

(defun install-type (name expander documentation)
  (%put name '%type-expander expander)
  (setq *known-kinds* nil)
  (when documentation
    (note-documentation name 'type documentation))
  name)

(definline type-expander (type)
  (let ((head (if (%consp type) (%car type) type)))
    (and (%symbolp head) (%get head '%type-expander))))

(defun call-type-expander (expander type)
  (values (funcall expander (if (consp type) type (list type)) nil)))

;; Expands a specifier until it has no expander.
(defun expand-type (type)
  (let ((expander (type-expander type)))
    (if expander
        (expand-type (call-type-expander expander type))
        type)))

(defun bad-type-specifier (type)
  (if (symbolp type)
      (error "unknown type specifier: ~S" type)
      (error "bad thing to be a type specifier: ~S" type)))

;; The argument of a compound specifier at that index, or * if it was left out.
(defun type-argument (type index)
  (let ((tail (and (consp type) (nthcdr index (cdr type)))))
    (if tail (car tail) '*)))

;;; The derived types

(defun two-to-the (power)
  (let ((result 1))
    (dotimes (turn power result)
      (setq result (+ result result)))))

(defun check-type-size (size type)
  (unless (and (integerp size) (plusp size))
    (bad-type-specifier type)))

(deftype mod (&whole type limit)
  (check-type-size limit type)
  `(integer 0 ,(1- limit)))

(deftype unsigned-byte (&whole type &optional size)
  (cond ((eq size '*) '(integer 0 *))
        (t (check-type-size size type)
           `(integer 0 ,(1- (two-to-the size))))))

(deftype signed-byte (&whole type &optional size)
  (cond ((eq size '*) 'integer)
        (t (check-type-size size type)
           (let ((limit (two-to-the (1- size))))
             `(integer ,(- limit) ,(1- limit))))))

(deftype short-float (&optional low high) `(single-float ,low ,high))
(deftype long-float (&optional low high) `(double-float ,low ,high))

(deftype vector (&optional element-type size) `(array ,element-type (,size)))
(deftype simple-vector (&optional size) `(simple-array t (,size)))
(deftype bit-vector (&optional size) `(array bit (,size)))
(deftype simple-bit-vector (&optional size) `(simple-array bit (,size)))
(deftype string (&optional size) `(array character (,size)))
(deftype simple-string (&optional size) `(simple-array character (,size)))
(deftype base-string (&optional size) `(array base-char (,size)))
(deftype simple-base-string (&optional size) `(simple-array base-char (,size)))

(defun install-type-synonym (name type)
  (install-type name
                (lambda (specifier environment)
                  (declare (ignore environment))
                  (if (cdr specifier) (bad-type-specifier specifier) type))
                nil))

(loop for (name type) in '((atom (not cons))
                           (null (member nil))
                           (list (or cons null))
                           (boolean (member nil t))
                           (sequence (or list vector))
                           (bit (integer 0 1))
                           (fixnum (integer -2305843009213693952 2305843009213693951))
                           (bignum (and integer (not fixnum)))
                           (number (or real complex))
                           ;; This is the name of a built-in class.
                           (simple-specialized-vector (and (simple-array * (*)) (not simple-vector)))
                           (extended-char (and character (not base-char))))
      do (install-type-synonym name type))

;;; The types that have a predicate

(defmacro define-type-tests (&rest entries)
  `(progn ,@(loop for (name predicate) in entries
                  collect `(%put ',name '%type-test (cons ',predicate (lambda (object) (,predicate object)))))))

(definline bit-value-p (object)
  (or (%eq object 0) (%eq object 1)))

(definline boolean-value-p (object)
  (or (%eq object nil) (%eq object t)))

(definline base-character-p (object)
  (and (%characterp object) (%< (%char-code object) 128)))

(defun standard-character-p (object)
  (and (characterp object)
       (let ((code (%char-code object)))
         (or (<= 32 code 126) (= code 10)))))

(definline sequence-value-p (object)
  (or (listp object) (vectorp object)))

(defun simple-array-p (object)
  (or (%vectorp object) (and (arrayp object) (not (adjustable-array-p object)))))

(define-type-tests
  (atom atom) (cons %consp) (list listp) (null null)
  (symbol %symbolp) (keyword keywordp) (boolean boolean-value-p)
  (number numberp) (real realp) (rational rationalp) (integer integerp) (float floatp) (complex %complexp)
  (fixnum %fixnump) (bignum %bignump) (ratio %ratiop) (bit bit-value-p)
  (single-float %singlep) (short-float %singlep) (double-float %doublep) (long-float %doublep)
  (character %characterp) (base-char base-character-p) (standard-char standard-character-p)
  (function %functionp) (compiled-function compiled-function-p)
  (sequence sequence-value-p) (array arrayp) (simple-array simple-array-p) (vector vectorp)
  (simple-vector simple-vector-p) (string stringp) (simple-string simple-string-p)
  (bit-vector bit-vector-p) (simple-bit-vector simple-bit-vector-p)
  (structure-object structure-p))
