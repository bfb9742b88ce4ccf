;;; The class of any object. The classes of built-in types and of structures are made when they are first asked for.

;; Each class with its parents. Its position here is its number, and no class has the number 0.
(defvar *built-in-hierarchy*
  '#(nil (t) (character t) (function t) (symbol t) (sequence t) (list sequence) (cons list) (null symbol list)
     (number t) (complex number) (real number) (rational real) (ratio rational) (integer rational) (fixnum integer)
     (bignum integer) (float real) (single-float float) (double-float float)
     (array t) (simple-array array) (vector array sequence) (simple-vector vector simple-array)
     (simple-specialized-vector vector simple-array) (string vector) (simple-string string simple-array)
     (bit-vector vector) (simple-bit-vector bit-vector simple-array)
     (hash-table t) (package t) (pathname t) (logical-pathname pathname) (random-state t) (readtable t) (restart t)
     (stream t) (broadcast-stream stream) (concatenated-stream stream) (echo-stream stream) (file-stream stream)
     (string-stream stream) (synonym-stream stream) (two-way-stream stream)))

(defvar *built-in-classes* (%make-vector (%length *built-in-hierarchy*) 0 nil))
(defvar *last-class-number* (%length *built-in-hierarchy*))

(defun built-in-position (name)
  (loop for position from 1 below (%length *built-in-hierarchy*)
        when (eq (first (%ref *built-in-hierarchy* position)) name) return position))

(defun built-in-class-at (number)
  (or (%ref *built-in-classes* number)
      (destructuring-bind (name &rest parents) (%ref *built-in-hierarchy* number)
        (let ((class (new-class name 'built-in-class (mapcar #'find-class parents))))
          (setf (class-known-number class) number)
          (%set *built-in-classes* number class)
          class))))

(defun class-number (class)
  (or (class-known-number class)
      (setf (class-known-number class) (incf *last-class-number*))))

(defvar *structure-object-class* (new-class 'structure-object 'structure-class '(t)))

(defun structure-class-of-layout (layout)
  (or (layout-class layout)
      (let* ((parent (second (layout-ancestors layout)))
             (class (new-class (layout-name layout) 'structure-class
                               (list (if parent (structure-class-of-layout parent) *structure-object-class*)))))
        (setf (class-known-layout class) layout
              (layout-class layout) class))))

;; The class of a name that neither DEFCLASS nor DEFINE-CONDITION has defined, or NIL.
(defun system-class (name)
  (let ((position (built-in-position name))
        (layout (find-layout name)))
    (cond (position (built-in-class-at position))
          ((eq name 'structure-object) *structure-object-class*)
          ((and layout (structure-layout-p layout)) (structure-class-of-layout layout)))))

;;; The classes of classes, methods and generic functions

(dolist (entry '((standard-object t) (class standard-object) (built-in-class class) (standard-class class)
                 (structure-class class) (condition-class class) (method standard-object) (standard-method method)
                 (method-combination standard-object) (generic-function standard-object function)
                 (standard-generic-function generic-function)))
  (%put (first entry) '%class (new-class (first entry) 'standard-class (rest entry))))

(defvar *generic-function-number* (class-number (find-class 'standard-generic-function)))

;;; Classifying

(defmacro number-of-class (name)
  (built-in-position name))

(defun array-class-number (array)
  (cond ((stringp array) (number-of-class string))
        ((bit-vector-p array) (number-of-class bit-vector))
        ((vectorp array) (number-of-class vector))
        ((typep array 'simple-array) (number-of-class simple-array))
        (t (number-of-class array))))

;; For anything that has no layout.
(defun built-in-class-number (object)
  (cond ((%fixnump object) (number-of-class fixnum))
        ((%consp object) (number-of-class cons))
        ((null object) (number-of-class null))
        ((%symbolp object) (number-of-class symbol))
        ((%vectorp object) (case (%kind object)
                             (0 (number-of-class simple-vector))
                             (1 (number-of-class simple-string))
                             (2 (number-of-class simple-bit-vector))
                             (t (number-of-class simple-specialized-vector))))
        ((%characterp object) (number-of-class character))
        ((%doublep object) (number-of-class double-float))
        ((%singlep object) (number-of-class single-float))
        ((%functionp object) (if (generic-function-p object) *generic-function-number* (number-of-class function)))
        ((%bignump object) (number-of-class bignum))
        ((%ratiop object) (number-of-class ratio))
        ((%complexp object) (number-of-class complex))
        ((arrayp object) (array-class-number object))
        (t (number-of-class t))))

(defun stream-class-name (stream)
  (or (find-if (lambda (type) (typep stream type))
               '(file-stream string-stream synonym-stream broadcast-stream concatenated-stream echo-stream
                 two-way-stream))
      'stream))

;; For one of the library's own records, whose class may depend on more than its layout.
(defun library-record-class (object layout)
  (find-class (cond ((class-p object) (class-metaclass object))
                    ((method-p object) 'standard-method)
                    ((combination-p object) 'method-combination)
                    ((streamp object) (stream-class-name object))
                    ((built-in-position (layout-name layout)) (layout-name layout))
                    (t t))))

(defun class-of (object)
  (let ((layout (layout-of object)))
    (cond ((null layout)
           (let ((number (built-in-class-number object)))
             (if (= number *generic-function-number*)
                 (find-class 'standard-generic-function)
                 (built-in-class-at number))))
          ((layout-size layout) (layout-class layout))
          ((structure-p object) (structure-class-of-layout layout))
          (t (library-record-class object layout)))))

;; Whether the object is a standard object or a condition.
(defun instance-p (object)
  (let ((layout (layout-of object)))
    (and layout
         (or (layout-size layout) (class-p object) (method-p object) (combination-p object))
         t)))

;; The number of the object's class. A layout keeps it, unless that is out of date or serves several classes.
(definline dispatch-number (object)
  (let ((layout (layout-of object)))
    (cond ((null layout) (built-in-class-number object))
          ((%eq (layout-number layout) 0) (find-dispatch-number object))
          (t (layout-number layout)))))

;; How many layouts a generic function keeps in front of its cache. Slot 0 of that table never holds one.
(defconstant +recent-layouts+ 32)

(defun find-dispatch-number (object)
  (let* ((layout (current-layout object))
         (number (class-number (class-of object))))
    (unless (or (class-p object) (streamp object))
      (setf (layout-number layout) number
            (layout-recent-slot layout) (1+ (* 2 (mod number +recent-layouts+)))
            (layout-leaf-slot layout) (1+ (layout-recent-slot layout))))
    number))
