;;; Structures at run time: what is known of each, and the functions that DEFSTRUCT defines without writing them out.
;;;
;;; A DEFSTRUCT is expanded at each start of a program. So its accessors, predicate and copier are closures, which cost
;;; almost nothing to make, and the calls that matter are replaced by their inline definitions.

;; The representation is NIL for a record, LIST, or (VECTOR element-type). The last two have a size, and tags: an alist
;; from an index to the name that is kept there. The constructor is the one that #S calls.
(define-record-slots
  description-name description-parent description-representation description-fields description-size description-tags
  description-layout description-predicate description-copier description-constructor description-built-in)

(defun make-structure-description (name)
  (%record '%description name nil nil nil 0 nil nil nil nil nil nil))

;; A field is a slot of a structure. Its initializer is a list of the default form, or NIL if there is none. Its
;; accessor is NIL if an included structure has defined one of the same name.
(define-record-slots field-name field-index field-initializer field-type field-read-only field-accessor)

(defun make-structure-field (name index)
  (%record '%field name index nil t nil nil))

;;; What the printer, the reader and the object system ask

(defun structure-p (object)
  (let ((layout (layout-of object)))
    (and layout (structure-layout-p layout))))

(defun structure-layout-p (layout)
  (let ((description (layout-description layout)))
    (and description (not (description-built-in description)))))

(defun structure-slot-names (layout)
  (loop for field in (description-fields (layout-description layout))
        collect (field-name field)))

(defun structure-printer (layout)
  (loop for ancestor in (layout-ancestors layout)
        thereis (layout-printer ancestor)))

(defun structure-constructor (layout)
  (description-constructor (layout-description layout)))

(defun copy-structure (structure)
  (if (structure-p structure)
      (%copy-record structure)
      (%type-error structure 'structure-object)))

;;; Installing a definition

(defun install-structure (description documentation)
  (let ((name (description-name description))
        (layout (description-layout description)))
    (%put name '%structure description)
    (cond (layout
           (unless (eq layout (find-layout name))
             (%put name '%class nil))
           (%put name '%type-expander nil)
           (%put name '%layout layout)
           (setf (layout-description layout) description
                 (layout-printer layout) nil)
           (install-record-functions description))
          (t (install-sequence-functions description)))
    (when documentation
      (note-documentation name 'structure documentation)
      (when layout
        (note-documentation name 'type documentation)))))

(defun install-structure-function (name function inline)
  (when name
    (let ((symbol (%own-function-symbol name)))
      (install-function symbol function name)
      (%put symbol '%inline inline))))

(defun install-structure-accessor (field reader reading writer writing)
  (let ((name (field-accessor field)))
    (install-structure-function name reader `(lambda (%structure) ,reading))
    (unless (field-read-only field)
      (install-structure-function `(setf ,name) writer `(lambda (%new %structure) ,writing)))))

;; A form that checks a value for a field.
(defun checked-field-value (field form)
  (if (eq (field-type field) t)
      form
      `(%the ,(field-type field) ,form)))

;; A form that reads a field of the record %STRUCTURE. If that holds floats or a specialised array, a cheap test shows the
;; compiler so. A slot that a constructor has left unset fails it.
(defun field-reading (field)
  (let ((reading `(%slot %structure ,(field-index field)))
        (type (and *package* (not (eq (field-type field) t)) (expand-type (field-type field)))))
    (case (if (consp type) (car type) type)
      ((double-float single-float) `(%the ,(if (consp type) (car type) type) ,reading))
      (simple-array `(%the ,type ,reading))
      (t reading))))

;; The same check for a writer that is called as a function. It is made when it is first needed.
(defun field-checker (field)
  (let ((checker nil))
    (lambda (value)
      (unless checker
        (setq checker (%eval `(lambda (%new) ,(checked-field-value field '%new)))))
      (funcall checker value))))

(defun install-record-functions (description)
  (let* ((name (description-name description))
         (layout (description-layout description))
         (test (layout-test '%structure layout))
         (failure `(%type-error %structure ',name)))
    (dolist (field (description-fields description))
      (when (field-accessor field)
        (let ((index (field-index field)))
          (install-structure-accessor
           field
           (record-reader layout index)
           `(if ,test ,(field-reading field) ,failure)
           (record-writer layout index (and (not (eq (field-type field) t)) (field-checker field)))
           `(if ,test (%set-slot %structure ,index ,(checked-field-value field '%new)) ,failure)))))
    (install-structure-function (description-predicate description)
                                (lambda (object) (has-layout-p object layout))
                                `(lambda (%structure) ,test))
    (install-structure-function (description-copier description)
                                (lambda (object) (%copy-record (checked-structure object layout)))
                                `(lambda (%structure) (if ,test (%copy-record %structure) ,failure)))))

(defun checked-structure (object layout)
  (if (or (eq (%record-type object) layout) (has-layout-p object layout))
      object
      (%type-error object (layout-name layout))))

(defun record-reader (layout index)
  (lambda (object)
    (%slot (checked-structure object layout) index)))

(defun record-writer (layout index checker)
  (lambda (value object)
    (%set-slot (checked-structure object layout) index (if checker (funcall checker value) value))))

;; For a structure with the option :TYPE.
(defun install-sequence-functions (description)
  (let ((listp (eq (description-representation description) 'list)))
    (dolist (field (description-fields description))
      (when (field-accessor field)
        (let* ((index (field-index field))
               (place (if listp `(nth ,index %structure) `(aref %structure ,index))))
          (install-structure-accessor
           field
           (if listp (lambda (list) (nth index list)) (lambda (vector) (aref vector index)))
           place
           (if listp
               (lambda (value list) (setf (nth index list) value))
               (lambda (value vector) (setf (aref vector index) value)))
           `(setf ,place %new)))))
    (install-structure-function (description-predicate description) (tag-predicate description) nil)
    (install-structure-function (description-copier description) (lambda (sequence) (copy-seq sequence)) nil)))

(defun tag-predicate (description)
  (let* ((name (description-name description))
         (index (car (rassoc name (description-tags description)))))
    (if (eq (description-representation description) 'list)
        (lambda (object)
          (loop repeat index while (consp object) do (pop object))
          (and (consp object) (eq (car object) name)))
        (lambda (object)
          (and (vectorp object) (< index (length object)) (eq (aref object index) name))))))
