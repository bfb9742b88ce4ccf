;;; The slots of instances.
;;;
;;; An instance is a record whose type is a layout. Its slot 1 is NIL, and its values come after that. To change its
;;; class and keep its identity, it is given another such record in slot 1, which holds its values from then on.
;;;
;;; Each name of a slot has a number, and each layout a table from those numbers to locations. So finding a slot takes
;;; no search, however many classes a piece of code meets. A layout that is out of date has an empty table, which sends
;;; every access the slow way.

(definline instance-storage (instance) (or (%slot instance 1) instance))
(definline unbound-marker-p (value) (%eq value (%unbound)))

;; Such a record with COUNT unbound values. Compiled code makes a record by itself only if it knows the size.
(defun blank-record (type count)
  (macrolet ((by-count (most)
               `(case count
                  ,@(loop for size to most
                          collect `(,size (%record type nil ,@(make-list size :initial-element 'unbound))))
                  (t (let ((record (%make-record type (1+ count) unbound)))
                       (%set-slot record 1 nil)
                       record)))))
    (let ((unbound (%unbound)))
      (by-count 8))))

(defun blank-instance (layout)
  (blank-record layout (layout-size layout)))

(defvar *slot-names-numbered* 0)

(defun slot-number (name)
  (or (%get name '%slot-number)
      (let ((number *slot-names-numbered*))
        (setq *slot-names-numbered* (1+ number))
        (%put name '%slot-number number)
        number)))

(defun location-table (slots)
  (let* ((numbers (mapcar (lambda (slot) (slot-number (slot-name slot))) slots))
         (table (%make-vector (1+ (reduce #'max numbers :initial-value 0)) 0 nil)))
    (loop for slot in slots
          for number in numbers
          do (%set table number (slot-location slot)))
    table))

(definline numbered-location (layout number)
  (let ((table (layout-locations layout)))
    (and (simple-vector-p table) (%< number (%length table)) (%ref table number))))

;; The layout of an object, once an instance of a redefined class has been brought up to date.
(defun current-layout (object)
  (let ((layout (layout-of object)))
    (cond ((and layout (layout-size layout) (not (eq layout (class-known-layout (layout-class layout)))))
           (update-obsolete-instance object layout)
           (layout-of object))
          (t layout))))

;;; Locations. That of a structure's slot is the negated index in its record.

(defun structure-location (layout name)
  (dolist (field (description-fields (layout-description layout)) nil)
    (when (eq (field-name field) name)
      (return (- (field-index field))))))

(defun set-structure-slot (structure index value)
  (let ((type (field-type (nth (1- index) (description-fields (layout-description (layout-of structure)))))))
    (unless (or (eq type t) (typep value type))
      (%type-error value type))
    (%set-slot structure index value)))

(defun find-location (object name)
  (unless (symbolp name)
    (%type-error name 'symbol))
  (let ((layout (current-layout object)))
    (cond ((null layout) nil)
          ((layout-size layout) (numbered-location layout (slot-number name)))
          ((structure-p object) (structure-location layout name)))))

(defun location-value (object location)
  (cond ((consp location) (cdr location))
        ((minusp location) (%slot object (- location)))
        (t (%slot (instance-storage object) location))))

(defun (setf location-value) (value object location)
  (cond ((consp location) (%set-cdr location value))
        ((minusp location) (set-structure-slot object (- location) value))
        (t (%set-slot (instance-storage object) location value)))
  value)

;;; The standard's functions

(defun find-slot-value (object name)
  (let ((location (find-location object name)))
    (if location
        (let ((value (location-value object location)))
          (if (unbound-marker-p value) (unbound-slot-value object name) value))
        (values (slot-missing (class-of object) object name 'slot-value)))))

(defun unbound-slot-value (object name)
  (values (slot-unbound (class-of object) object name)))

(defun store-slot-value (value object name)
  (let ((location (find-location object name)))
    (if location
        (setf (location-value object location) value)
        (slot-missing (class-of object) object name 'setf value))
    value))

(defun numbered-slot-value (object number name)
  (let* ((layout (layout-of object))
         (location (and layout (numbered-location layout number)))
         (value (if (%fixnump location) (%slot (instance-storage object) location) (%unbound))))
    (if (unbound-marker-p value) (rarely (find-slot-value object name)) value)))

(defun set-numbered-slot (value object number name)
  (let* ((layout (layout-of object))
         (location (and layout (numbered-location layout number))))
    (cond ((%fixnump location) (%set-slot (instance-storage object) location value) value)
          (t (rarely (store-slot-value value object name))))))

(defun slot-value (object name) (find-slot-value object name))
(defun (setf slot-value) (value object name) (store-slot-value value object name))

(defun quoted-slot-name-p (form)
  (and (consp form) (eq (first form) 'quote) (consp (rest form)) (symbolp (second form))))

(define-compiler-macro slot-value (&whole form &rest arguments)
  (if (and (= (length arguments) 2) (quoted-slot-name-p (second arguments)))
      (destructuring-bind (object name) arguments
        `(numbered-slot-value ,object ,(slot-number (second name)) ,name))
      form))

(define-setf-expander slot-value (object name)
  (with-gensyms (instance key value)
    (if (quoted-slot-name-p name)
        (values (list instance) (list object) (list value)
                `(set-numbered-slot ,value ,instance ,(slot-number (second name)) ,name)
                `(slot-value ,instance ,name))
        (values (list instance key) (list object name) (list value)
                `(store-slot-value ,value ,instance ,key)
                `(slot-value ,instance ,key)))))

(defun slot-boundp (object name)
  (let ((location (find-location object name)))
    (if location
        (not (unbound-marker-p (location-value object location)))
        (and (slot-missing (class-of object) object name 'slot-boundp) t))))

(defun slot-makunbound (object name)
  (let ((location (find-location object name)))
    (cond ((null location) (slot-missing (class-of object) object name 'slot-makunbound))
          ((structure-p object) (error "The slot ~S of the structure ~S cannot be made unbound." name object))
          (t (setf (location-value object location) (%unbound))))
    object))

(defun slot-exists-p (object name)
  (and (find-location object name) t))

(defun object-slot-names (object)
  (let ((layout (current-layout object)))
    (cond ((structure-p object) (structure-slot-names layout))
          ((and layout (layout-size layout)) (mapcar #'slot-name (layout-slots layout))))))

;; For a message that must not depend on the printer.
(defun instance-values (instance)
  (loop with storage = (instance-storage instance)
        for location from +first-location+ to (%slot-count storage)
        collect (%slot storage location)))

(defmacro with-slots (entries instance &body body)
  (with-gensyms (object)
    `(let ((,object ,instance))
       (symbol-macrolet ,(loop for entry in entries
                               collect (destructuring-bind (variable name) (if (consp entry) entry (list entry entry))
                                         `(,variable (slot-value ,object ',name))))
         ,@body))))

(defmacro with-accessors (entries instance &body body)
  (with-gensyms (object)
    `(let ((,object ,instance))
       (symbol-macrolet ,(loop for entry in entries
                               collect (destructuring-bind (variable accessor) entry
                                         `(,variable (,accessor ,object))))
         ,@body))))
